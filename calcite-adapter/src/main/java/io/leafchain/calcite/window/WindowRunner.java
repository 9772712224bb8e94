package io.leafchain.calcite.window;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.SqlValues;
import io.leafchain.calcite.rel.RowArrays;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.AbstractEnumerable;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.function.Function2;
import org.jspecify.annotations.Nullable;

/**
 * Partitions and sorts the input of a {@link LeafchainWindow} on the heap. Generated code calls it.
 */
record WindowRunner(WindowSpec spec, int inputFieldCount)
    implements Function2<DataContext, @Nullable Object[], Enumerable<@Nullable Object>> {
  private static final int ROWS_PER_CANCEL_CHECK = 64;

  @Override
  public Enumerable<@Nullable Object> apply(DataContext context, @Nullable Object[] inputs) {
    Enumerable<?> input = (Enumerable<?>) requireNonNull(inputs[0]);
    return new AbstractEnumerable<>() {
      @Override
      public Enumerator<@Nullable Object> enumerator() {
        return Linq4j.enumerator(evaluateRows(context, input));
      }
    };
  }

  private List<@Nullable Object> evaluateRows(DataContext context, Enumerable<?> input) {
    Map<List<@Nullable Object>, List<@Nullable Object[]>> partitions = new LinkedHashMap<>();
    @Nullable Object[] keys = new Object[spec.partitionKeys().size()];
    try (Enumerator<?> rows = input.enumerator()) {
      while (rows.moveNext()) {
        @Nullable Object[] row =
            Arrays.copyOf(
                RowArrays.toArray(rows.current(), inputFieldCount),
                inputFieldCount + spec.calls().size(),
                Object[].class);
        Arrays.setAll(keys, i -> row[spec.partitionKeys().get(i)]);
        partitions
            .computeIfAbsent(SqlValues.toHashKeys(keys, 0, keys.length), _ -> new ArrayList<>())
            .add(row);
      }
    }
    List<@Nullable Object> output = new ArrayList<>();
    for (List<@Nullable Object[]> rows : partitions.values()) {
      Partition partition = new Partition(rows, spec.orderKeys());
      for (int call = 0; call < spec.calls().size(); call++) {
        WindowFunction function = new WindowFunction(spec.calls().get(call), partition);
        for (int position = 0; position < rows.size(); position++) {
          if (position % ROWS_PER_CANCEL_CHECK == ROWS_PER_CANCEL_CHECK - 1) {
            // Reading the flag checks for cancellation and for the timeout.
            context.get(DataContext.Variable.CANCEL_FLAG.camelName);
          }
          rows.get(position)[inputFieldCount + call] = function.evaluate(position);
        }
      }
      rows.forEach(row -> output.add(RowArrays.toRow(row)));
    }
    return output;
  }
}
