package io.leafchain.calcite.window;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Ints;
import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.SqlValues;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** Computes COUNT, SUM, MIN or MAX over the rows of a window frame. */
final class Accumulator {
  private final WindowSpec.Call call;
  private final int[] arguments;
  private final @Nullable Set<List<@Nullable Object>> distinctArguments;
  private long count;
  private long integerSum;
  private double floatingSum;
  private BigDecimal decimalSum = BigDecimal.ZERO;
  private @Nullable Object extreme;

  Accumulator(WindowSpec.Call call) {
    this.call = call;
    this.arguments = Ints.toArray(call.arguments());
    this.distinctArguments = call.distinct() ? new HashSet<>() : null;
  }

  void addRow(Partition partition, int position) {
    Object value = null;
    for (int field : arguments) {
      value = partition.getValue(position, field);
      if (value == null) {
        return;
      }
    }
    if (distinctArguments != null) {
      @Nullable Object[] values =
          Arrays.stream(arguments).mapToObj(field -> partition.getValue(position, field)).toArray();
      if (!distinctArguments.add(SqlValues.toHashKeys(values, 0, values.length))) {
        return;
      }
    }
    count++;
    switch (call.function()) {
      case SUM, SUM0 -> addToSum(requireNonNull(value));
      case MIN, MAX -> {
        int sign = call.function() == SqlKind.MIN ? -1 : 1;
        if (extreme == null
            || sign * Integer.signum(SqlValues.compare(requireNonNull(value), extreme)) > 0) {
          extreme = value;
        }
      }
      default -> {}
    }
  }

  private void addToSum(Object value) {
    switch (value) {
      case BigDecimal decimal -> decimalSum = decimalSum.add(decimal);
      case Double _, Float _ -> floatingSum += ((Number) value).doubleValue();
      default -> integerSum = Math.addExact(integerSum, ((Number) value).longValue());
    }
  }

  @Nullable Object getResult() {
    return switch (call.function()) {
      case MIN, MAX -> extreme;
      case SUM -> count == 0 ? null : getSum();
      case SUM0 -> getSum();
      default -> Conversions.convert(count, call.resultType(), "COUNT");
    };
  }

  private Object getSum() {
    return switch (call.resultType()) {
      case DECIMAL -> decimalSum;
      case REAL, FLOAT, DOUBLE -> Conversions.convert(floatingSum, call.resultType(), "SUM");
      default -> Conversions.convert(integerSum, call.resultType(), "SUM");
    };
  }
}
