package io.leafchain.h2.plan.translate;

import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.memory.MemoryBudget;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.key.ColumnRanges;
import io.leafchain.h2.key.KeyColumn;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import org.h2.command.query.Query;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.expression.condition.Comparison;
import org.h2.message.DbException;
import org.h2.result.ResultInterface;
import org.h2.table.Column;
import org.h2.util.HasSQL;
import org.h2.value.Value;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/**
 * A sargable comparison of one key column with operands, which an execution converts to ranges. The
 * ranges are cached while the operands evaluate to the same objects, so a long list is sorted once
 * and not for each outer row of a join.
 */
public final class ColumnPredicate {
  /** A subquery with more values than this gives no ranges. Each takes about 200 bytes. */
  static final long MAX_SUBQUERY_VALUES = MemoryBudget.SUBQUERY_VALUES.getMaxBytes() / 200;

  private static final int MAX_VALUES_IN_PLAN = 10;
  private static final String[] OPERATORS = {
    " = ", " <> ", " < ", " > ", " <= ", " >= ", " IS NOT DISTINCT FROM ", " IS DISTINCT FROM "
  };

  /** The form of the operands. */
  enum Kind {
    /** One value, and an operator of {@link Comparison}. */
    COMPARE,
    /** As {@code COMPARE}, but H2 may have derived it from a LIKE. */
    DERIVED,
    IN,
    NOT_IN,
    /** One array of values. */
    IN_ARRAY,
    /** One subquery. */
    IN_QUERY,
    /** A pattern and an optional escape character. */
    LIKE
  }

  private final Kind kind;
  private final int operator;
  private final Column column;
  private final Expression[] operands;
  private final @Nullable Query query;
  private final boolean deterministic;

  private final Value[] values;
  private List<Value> subqueryValues = List.of();
  private boolean evaluationFailed;
  private boolean tooManyValues;
  private long evaluatedScanNumber = -1;

  /** The ranges of the current values, each with the encoding that it is in. */
  private final List<EncodedRanges> cachedRanges = new ArrayList<>(2);

  private record EncodedRanges(KeyColumn encoding, Ranges ranges) {}

  ColumnPredicate(
      Kind kind, int operator, Column column, List<Expression> operands, @Nullable Query query) {
    this.kind = kind;
    this.operator = operator;
    this.column = column;
    this.operands = operands.toArray(new Expression[0]);
    this.query = query;
    this.values = new Value[this.operands.length];
    boolean allDeterministic = true;
    for (Expression operand : operands) {
      allDeterministic &= ExpressionAnalyzer.isDeterministic(operand);
    }
    this.deterministic = allDeterministic;
  }

  public IndexPredicate.RangeKind getRangeKind() {
    return switch (kind) {
      case IN, IN_ARRAY, IN_QUERY -> IndexPredicate.RangeKind.POINT_LIST;
      case NOT_IN -> IndexPredicate.RangeKind.NEGATION;
      case LIKE -> IndexPredicate.RangeKind.RANGE;
      case COMPARE, DERIVED ->
          switch (operator) {
            case Comparison.EQUAL, Comparison.EQUAL_NULL_SAFE -> IndexPredicate.RangeKind.POINT;
            case Comparison.NOT_EQUAL, Comparison.NOT_EQUAL_NULL_SAFE ->
                IndexPredicate.RangeKind.NEGATION;
            default -> IndexPredicate.RangeKind.RANGE;
          };
    };
  }

  boolean acceptsNull() {
    return operator == Comparison.EQUAL_NULL_SAFE
        || (operator == Comparison.NOT_EQUAL_NULL_SAFE && !operands[0].isNullConstant());
  }

  /** Whether every operand is a literal or a parameter with a value. */
  public boolean hasOnlyConstantOperands() {
    return query == null
        && Arrays.stream(operands)
            .allMatch(operand ->
                ExpressionAnalyzer.isLiteralOrParameter(operand) && operand.isValueSet());
  }

  /**
   * The ranges of matching values, in {@code encoding}.
   *
   * @param scanNumber identifies the scan. The operands are evaluated once in each.
   */
  public Ranges getRanges(
      SessionLocal session, long scanNumber, KeyWriter key, KeyColumn encoding) {
    evaluateOnce(session, scanNumber);
    if (evaluationFailed) {
      return Ranges.UNKNOWN;
    }
    for (int i = 0; i < cachedRanges.size(); i++) {
      if (cachedRanges.get(i).encoding().equals(encoding)) {
        return cachedRanges.get(i).ranges();
      }
    }
    Ranges ranges;
    try {
      ranges = encodeRanges(session, key, encoding);
    } catch (DbException e) {
      ExpressionAnalyzer.rethrowIfFatal(e);
      ranges = Ranges.UNKNOWN;
    }
    ranges = deterministic ? ranges : ranges.asInexact();
    cachedRanges.add(new EncodedRanges(encoding, ranges));
    return ranges;
  }

  /**
   * Whether this is an IN with {@code subquery}, which has over {@link #MAX_SUBQUERY_VALUES}
   * values.
   */
  boolean hasTooManyValues(Query subquery, SessionLocal session, long scanNumber) {
    if (!subquery.equals(query)) {
      return false;
    }
    evaluateOnce(session, scanNumber);
    return tooManyValues;
  }

  private void evaluateOnce(SessionLocal session, long scanNumber) {
    if (evaluatedScanNumber != scanNumber) {
      evaluate(session);
      evaluatedScanNumber = scanNumber;
    }
  }

  @SuppressWarnings("ReferenceEquality") // equal values can differ in type or representation
  private void evaluate(SessionLocal session) {
    evaluationFailed = false;
    tooManyValues = false;
    try {
      for (int i = 0; i < operands.length; i++) {
        Value value = operands[i].getValue(session);
        if (value != values[i]) {
          values[i] = value;
          cachedRanges.clear();
        }
      }
      if (query != null) {
        cachedRanges.clear();
        executeSubquery(session, query);
      }
    } catch (DbException e) {
      ExpressionAnalyzer.rethrowIfFatal(e);
      evaluationFailed = true;
    }
  }

  private void executeSubquery(SessionLocal session, Query subquery) {
    subquery.setSession(session);
    ResultInterface result = subquery.query(0); // H2 caches the result for its check of each row
    tooManyValues = result.getRowCount() > MAX_SUBQUERY_VALUES;
    evaluationFailed = tooManyValues;
    subqueryValues = new ArrayList<>();
    while (!evaluationFailed && result.next()) {
      subqueryValues.add(result.currentRow()[0]);
    }
  }

  private Ranges encodeRanges(SessionLocal session, KeyWriter key, KeyColumn encoding) {
    return switch (kind) {
      case COMPARE -> ColumnRanges.fromComparison(session, key, encoding, operator, values[0]);
      case DERIVED -> ColumnRanges.fromDerivedBound(session, key, encoding, operator, values[0]);
      case IN, NOT_IN ->
          ColumnRanges.fromInList(
              session, key, encoding, Arrays.asList(values), kind == Kind.NOT_IN);
      case IN_QUERY -> ColumnRanges.fromInList(session, key, encoding, subqueryValues, false);
      case IN_ARRAY ->
          values[0] instanceof ValueNull
              ? Ranges.NONE
              : ColumnRanges.fromInList(
                  session,
                  key,
                  encoding,
                  Arrays.asList(values[0].convertToAnyArray(session).getList()),
                  false);
      case LIKE -> {
        LikePattern like = LikePattern.of(session, values[0], values.length > 1 ? values[1] : null);
        yield like == null
            ? Ranges.NONE
            : ColumnRanges.fromLikePattern(key, encoding, like.text(), like.escape());
      }
    };
  }

  /** The predicate as SQL, with at most {@code maxListedValues} values of a list. */
  String formatSql(int flags, int maxListedValues) {
    StringBuilder text = column.getSQL(new StringBuilder(), flags);
    if (query != null) {
      return text + " IN(" + query.getPlanSQL(flags) + ")";
    }
    StringJoiner sql = new StringJoiner(kind == Kind.LIKE ? " ESCAPE " : ", ");
    for (int i = 0; i < operands.length && i <= maxListedValues; i++) {
      sql.add(i < maxListedValues ? operands[i].getSQL(flags) : "...");
    }
    return switch (kind) {
      case IN, IN_QUERY -> text + " IN(" + sql + ")";
      case NOT_IN -> text + " NOT IN(" + sql + ")";
      case IN_ARRAY -> text + " = ANY(" + sql + ")";
      case LIKE -> text + " LIKE " + sql;
      case COMPARE, DERIVED ->
          operator >= Comparison.EQUAL_NULL_SAFE && operands[0].isNullConstant()
              ? text + (operator == Comparison.EQUAL_NULL_SAFE ? " IS NULL" : " IS NOT NULL")
              : text + OPERATORS[operator] + sql;
    };
  }

  @Override
  public String toString() {
    return formatSql(HasSQL.TRACE_SQL_FLAGS, MAX_VALUES_IN_PLAN);
  }
}
