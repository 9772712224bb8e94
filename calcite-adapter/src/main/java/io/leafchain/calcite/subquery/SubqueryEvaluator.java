package io.leafchain.calcite.subquery;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.SqlValues;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.rel.RowArrays;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerator;
import org.jspecify.annotations.Nullable;

/**
 * Executes the subqueries of one execution of a statement, each only when an expression needs its
 * value. Results are memoized by their outer values.
 */
public final class SubqueryEvaluator {
  /** The context of an execution that can evaluate subqueries. */
  public interface Owner extends DataContext {
    SubqueryEvaluator getSubqueryEvaluator();
  }

  /** The memoized results of a subquery are discarded when they hold more rows than this. */
  private static final int MAX_MEMOIZED_ROWS = 65_536;

  private static final Object NULL_RESULT = new Object();

  private static final class Memo {
    final Map<@Nullable Object, Object> results = new HashMap<>();
    long rowCount;
  }

  private final DataContext context;
  private final Map<Integer, CompiledSubquery> subqueries;
  private final Map<Integer, Memo> memos = new HashMap<>();

  /**
   * The outer values of the innermost running subquery. A subquery reads all its rows before it
   * returns.
   */
  private @Nullable Object[] outerValues = {};

  public SubqueryEvaluator(DataContext context, Map<Integer, CompiledSubquery> subqueries) {
    this.context = context;
    this.subqueries = subqueries;
  }

  /** Implements {@link OuterValueOperator} for generated code. */
  public static @Nullable Object getOuterValue(DataContext context, int index) {
    return ((Owner) context).getSubqueryEvaluator().outerValues[index];
  }

  /** Implements {@link SubqueryOperator} for generated code. */
  public static @Nullable Object evaluate(
      DataContext context, int number, @Nullable Object[] operands) {
    SubqueryEvaluator evaluator = ((Owner) context).getSubqueryEvaluator();
    CompiledSubquery compiled = requireNonNull(evaluator.subqueries.get(number));
    Subquery subquery = compiled.subquery();
    @Nullable Object[] values = Arrays.copyOfRange(operands, subquery.keyCount(), operands.length);
    Object result =
        subquery.deterministic()
            ? evaluator.executeMemoized(number, compiled, values)
            : evaluator.execute(compiled, values);
    return switch (subquery.kind()) {
      case SCALAR, EXISTS -> NULL_RESULT.equals(result) ? null : result;
      case SOME -> ((QuantifiedRows) result).matchSome(operands);
      case LOOKUP ->
          Objects.requireNonNullElse(
              ((Map<?, ?>) result).get(SqlValues.toEqualityKey(operands, subquery.keyCount())),
              List.of());
    };
  }

  private Object executeMemoized(int number, CompiledSubquery compiled, @Nullable Object[] values) {
    Memo memo = memos.computeIfAbsent(number, _ -> new Memo());
    Object key = values.length == 1 ? values[0] : Arrays.asList(values);
    Object result = memo.results.get(key);
    if (result == null) {
      if (memo.rowCount > MAX_MEMOIZED_ROWS) {
        memo.results.clear();
        memo.rowCount = 0;
      }
      result = execute(compiled, values);
      memo.results.put(key, result);
      memo.rowCount += result instanceof QuantifiedRows rows ? 1 + rows.getRowCount() : 1;
    }
    return result;
  }

  private Object execute(CompiledSubquery compiled, @Nullable Object[] values) {
    // Reading the flag checks for cancellation and for the timeout.
    context.get(DataContext.Variable.CANCEL_FLAG.camelName);
    Subquery subquery = compiled.subquery();
    @Nullable Object[] enclosingValues = outerValues;
    outerValues = values;
    try (Enumerator<?> rows = compiled.code().bind(context).enumerator()) {
      return switch (subquery.kind()) {
        case SCALAR -> readScalar(rows);
        case EXISTS -> rows.moveNext();
        case SOME -> new QuantifiedRows(subquery, rows);
        case LOOKUP -> buildHashTable(subquery, rows);
      };
    } finally {
      outerValues = enclosingValues;
    }
  }

  private static Object readScalar(Enumerator<?> rows) {
    if (!rows.moveNext()) {
      return NULL_RESULT;
    }
    Object value = rows.current();
    if (rows.moveNext()) {
      throw new UncheckedSqlException(
          UncheckedSqlException.MORE_THAN_ONE_ROW, "A scalar subquery returned more than one row");
    }
    return value == null ? NULL_RESULT : value;
  }

  private static Map<Object, List<@Nullable Object>> buildHashTable(
      Subquery subquery, Enumerator<?> rows) {
    Map<Object, List<@Nullable Object>> table = new HashMap<>();
    while (rows.moveNext()) {
      @Nullable Object[] fields = RowArrays.toArray(rows.current(), subquery.fieldCount());
      Object key = SqlValues.toEqualityKey(fields, subquery.keyCount());
      if (key != null) {
        table
            .computeIfAbsent(key, _ -> new ArrayList<>(1))
            .add(RowArrays.toRow(Arrays.copyOfRange(fields, subquery.keyCount(), fields.length)));
      }
    }
    return table;
  }
}
