package io.leafchain.calcite.rel;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.Conversions;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.avatica.util.TimeUnitRange;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites comparisons of a date's parts as ranges of the date, which an index can seek: {@code
 * YEAR(d) = 2024} is {@code d >= DATE '2024-01-01' AND d < DATE '2025-01-01'}. MONTH is rewritten
 * only where a conjunct fixes the year, and DAY only where the month is fixed too.
 */
final class DatePartRanges {
  private static final int MAX_YEAR = 9999;
  private static final Set<SqlKind> FUNCTIONS =
      Set.of(SqlKind.EXTRACT, SqlKind.FLOOR, SqlKind.CEIL);

  /** The units that these functions share with java.time. */
  private static final Map<TimeUnitRange, ChronoUnit> UNITS =
      Map.of(
          TimeUnitRange.YEAR,
          ChronoUnit.YEARS,
          TimeUnitRange.MONTH,
          ChronoUnit.MONTHS,
          TimeUnitRange.DAY,
          ChronoUnit.DAYS,
          TimeUnitRange.HOUR,
          ChronoUnit.HOURS,
          TimeUnitRange.MINUTE,
          ChronoUnit.MINUTES,
          TimeUnitRange.SECOND,
          ChronoUnit.SECONDS);

  private record DatePart(RexNode column, ChronoUnit unit) {}

  /** {@code function(part) operator value}. */
  private record Comparison(SqlKind function, DatePart part, SqlKind operator, long value) {}

  private final RexBuilder builder;
  private boolean changed;

  DatePartRanges(RexBuilder builder) {
    this.builder = builder;
  }

  /** Returns a condition that is true for the same rows, or null if there is nothing to rewrite. */
  @Nullable RexNode rewriteCondition(RexNode condition) {
    if (Plans.streamExpressions(condition).noneMatch(node -> node.isA(FUNCTIONS))) {
      return null;
    }
    RexNode rewritten = rewriteTerm(RexUtil.expandSearch(builder, null, condition), Map.of());
    return changed ? rewritten : null;
  }

  private RexNode rewriteTerm(RexNode term, Map<DatePart, Long> fixedParts) {
    if (term.isA(SqlKind.OR)) {
      return RexUtil.composeDisjunction(
          builder,
          RelOptUtil.disjunctions(term).stream()
              .map(disjunct -> rewriteTerm(disjunct, fixedParts))
              .toList());
    } else if (term.isA(SqlKind.AND)) {
      List<RexNode> conjuncts = RelOptUtil.conjunctions(term);
      Map<DatePart, Long> allFixedParts = new HashMap<>(fixedParts);
      for (RexNode conjunct : conjuncts) {
        Comparison comparison = matchComparison(conjunct);
        if (comparison != null
            && comparison.function() == SqlKind.EXTRACT
            && comparison.operator() == SqlKind.EQUALS) {
          allFixedParts.putIfAbsent(comparison.part(), comparison.value());
        }
      }
      return RexUtil.composeConjunction(
          builder,
          conjuncts.stream().map(conjunct -> rewriteTerm(conjunct, allFixedParts)).toList());
    }
    Comparison comparison = matchComparison(term);
    LocalDateTime start = comparison == null ? null : findPeriodStart(comparison, fixedParts);
    if (comparison == null
        || start == null
        || start.getYear() <= 1
        || start.getYear() >= MAX_YEAR) {
      return term;
    }
    changed = true;
    RexNode column = comparison.part().column();
    LocalDateTime end = start.plus(1, comparison.part().unit());
    if (comparison.function() == SqlKind.CEIL) {
      // The comparison stays, and the periods on both sides of its value bound the column.
      RexNode lower =
          compareColumn(
              column,
              SqlStdOperatorTable.GREATER_THAN_OR_EQUAL,
              start.minus(1, comparison.part().unit()));
      RexNode upper = compareColumn(column, SqlStdOperatorTable.LESS_THAN, end);
      return RexUtil.composeConjunction(
          builder,
          switch (comparison.operator()) {
            case LESS_THAN, LESS_THAN_OR_EQUAL -> List.of(upper, term);
            case GREATER_THAN, GREATER_THAN_OR_EQUAL -> List.of(lower, term);
            default -> List.of(lower, upper, term);
          });
    }
    return switch (comparison.operator()) {
      case LESS_THAN -> compareColumn(column, SqlStdOperatorTable.LESS_THAN, start);
      case LESS_THAN_OR_EQUAL -> compareColumn(column, SqlStdOperatorTable.LESS_THAN, end);
      case GREATER_THAN -> compareColumn(column, SqlStdOperatorTable.GREATER_THAN_OR_EQUAL, end);
      case GREATER_THAN_OR_EQUAL ->
          compareColumn(column, SqlStdOperatorTable.GREATER_THAN_OR_EQUAL, start);
      default ->
          builder.makeCall(
              SqlStdOperatorTable.AND,
              compareColumn(column, SqlStdOperatorTable.GREATER_THAN_OR_EQUAL, start),
              compareColumn(column, SqlStdOperatorTable.LESS_THAN, end));
    };
  }

  /** Returns the start of the period in which the function equals the value, or null if unknown. */
  private static @Nullable LocalDateTime findPeriodStart(
      Comparison comparison, Map<DatePart, Long> fixedParts) {
    DatePart part = comparison.part();
    long value = comparison.value();
    if (comparison.function() != SqlKind.EXTRACT) {
      LocalDateTime time = (LocalDateTime) Conversions.toJava(value, SqlTypeName.TIMESTAMP);
      LocalDateTime floor =
          switch (part.unit()) {
            case YEARS -> time.toLocalDate().withDayOfYear(1).atStartOfDay();
            case MONTHS -> time.toLocalDate().withDayOfMonth(1).atStartOfDay();
            default -> time.truncatedTo(part.unit());
          };
      return floor.equals(time) ? time : null;
    }
    Long year = fixedParts.get(new DatePart(part.column(), ChronoUnit.YEARS));
    Long month = fixedParts.get(new DatePart(part.column(), ChronoUnit.MONTHS));
    return switch (part.unit()) {
      case YEARS -> createDate(value, 1, 1);
      case MONTHS -> year == null ? null : createDate(year, value, 1);
      case DAYS -> year == null || month == null ? null : createDate(year, month, value);
      default -> null;
    };
  }

  /** A day past the end of its month carries over, so its range misses that of the fixed month. */
  private static @Nullable LocalDateTime createDate(long year, long month, long day) {
    return year < 1 || year > MAX_YEAR || month < 1 || month > 12 || day < 1 || day > 31
        ? null
        : LocalDate.of((int) year, (int) month, 1).plusDays(day - 1).atStartOfDay();
  }

  private RexNode compareColumn(RexNode column, SqlOperator operator, LocalDateTime bound) {
    SqlTypeName type = column.getType().getSqlTypeName();
    return builder.makeCall(
        operator,
        column,
        builder.makeLiteral(
            Conversions.convert(bound, type, "a date range"),
            builder.getTypeFactory().createTypeWithNullability(column.getType(), false),
            false));
  }

  private static @Nullable Comparison matchComparison(RexNode term) {
    if (!term.isA(SqlKind.EQUALS) && !term.isA(SqlKind.ORDER_COMPARISON)) {
      return null;
    }
    List<RexNode> operands = ((RexCall) term).getOperands();
    boolean reversed = operands.getFirst() instanceof RexLiteral;
    if (!(operands.get(reversed ? 1 : 0) instanceof RexCall function
            && operands.get(reversed ? 0 : 1) instanceof RexLiteral literal)
        || !function.isA(FUNCTIONS)
        || function.operandCount() != 2
        || literal.isNull()) {
      return null;
    }
    boolean extract = function.isA(SqlKind.EXTRACT);
    RexNode column = function.getOperands().get(extract ? 1 : 0);
    ChronoUnit unit =
        function.getOperands().get(extract ? 0 : 1) instanceof RexLiteral flag
                && flag.getValue() instanceof TimeUnitRange range
            ? UNITS.get(range)
            : null;
    SqlTypeName type = column.getType().getSqlTypeName();
    if (unit == null
        || !(column instanceof RexInputRef)
        || !(type == SqlTypeName.TIMESTAMP || (type == SqlTypeName.DATE && unit.isDateBased()))
        || !(extract
            ? SqlTypeUtil.isIntType(literal.getType())
            : literal.getType().getSqlTypeName() == type)) {
      return null;
    }
    long value = ((Number) requireNonNull(Conversions.getLiteralValue(literal))).longValue();
    return new Comparison(
        function.getKind(),
        new DatePart(column, unit),
        reversed ? term.getKind().reverse() : term.getKind(),
        !extract && type == SqlTypeName.DATE ? value * DateTimeUtils.MILLIS_PER_DAY : value);
  }
}
