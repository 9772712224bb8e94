package io.leafchain.calcite.path;

import io.leafchain.calcite.model.Field;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.cost.PlanEstimate;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.spec.IndexPredicate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** A sargable predicate on one field, which yields key ranges once its operands are bound. */
sealed interface ColumnPredicate {
  /** The field's number in {@link TableFields}. */
  int field();

  /** Returns the matching keys, in the given {@code encoding} of the field. */
  Ranges buildRanges(Field encoding, Arguments arguments, KeyWriter out);

  IndexPredicate.RangeKind getRangeKind();

  /** See {@link PlanEstimate.EstimationContext#getValueCountOrSelectivity}. */
  double estimateRangeWidth();

  Stream<Operand> streamOperands();

  /** Whether some values of the operands would give inexact ranges. */
  boolean mayBeInexact();

  /** Formats the predicate as SQL, with {@code name} as the field's name. */
  String formatSql(String name);

  default boolean matchesNull() {
    return false;
  }

  default boolean isLiteral() {
    return streamOperands().allMatch(Operand::isLiteral);
  }

  /** The type in which Calcite compares a field with an operand. */
  enum Domain {
    EXACT,
    REAL,
    DOUBLE,
    /** An integer field, converted to DOUBLE. */
    INTEGER_AS_DOUBLE,
    /** A DATE field, converted to TIMESTAMP. */
    DATE_AS_TIMESTAMP;

    boolean isFloating() {
      return this != EXACT && this != DATE_AS_TIMESTAMP;
    }
  }

  /** Equality or an inequality, with the field on the left. */
  record Comparison(int field, SqlKind op, Operand operand, Domain domain)
      implements ColumnPredicate {
    @Override
    public Ranges buildRanges(Field encoding, Arguments arguments, KeyWriter out) {
      Object value = arguments.evaluateOperand(operand);
      return value == null
          ? Ranges.NONE
          : ComparisonRanges.buildComparisonRanges(encoding, op, value, domain, out);
    }

    @Override
    public IndexPredicate.RangeKind getRangeKind() {
      return op == SqlKind.EQUALS ? IndexPredicate.RangeKind.POINT : IndexPredicate.RangeKind.RANGE;
    }

    @Override
    public double estimateRangeWidth() {
      return op == SqlKind.EQUALS ? 1 : 0.1;
    }

    @Override
    public Stream<Operand> streamOperands() {
      return Stream.of(operand);
    }

    @Override
    public boolean mayBeInexact() {
      return domain == Domain.INTEGER_AS_DOUBLE || (domain.isFloating() && op == SqlKind.EQUALS);
    }

    @Override
    public String formatSql(String name) {
      return name + " " + op.sql + " " + ExpressionFormatter.formatExpression(operand);
    }
  }

  /** IN, or NOT IN if {@code negated}. {@code <>} is a NOT IN of one item. */
  record InList(int field, List<Comparison> values, boolean negated) implements ColumnPredicate {
    @Override
    public Ranges buildRanges(Field encoding, Arguments arguments, KeyWriter out) {
      List<Ranges> points = new ArrayList<>(values.size());
      for (Comparison item : values) {
        Object value = arguments.evaluateOperand(item.operand());
        if (value != null) {
          points.add(
              ComparisonRanges.buildComparisonRanges(
                  encoding, item.op(), value, item.domain(), out));
        } else if (negated) {
          return Ranges.NONE;
        }
      }
      Ranges itemRanges = Ranges.union(points);
      return negated ? itemRanges.complementWithin(Ranges.NOT_NULL) : itemRanges;
    }

    @Override
    public IndexPredicate.RangeKind getRangeKind() {
      return negated ? IndexPredicate.RangeKind.NEGATION : IndexPredicate.RangeKind.POINT_LIST;
    }

    @Override
    public double estimateRangeWidth() {
      return negated ? 1 : values.size();
    }

    @Override
    public Stream<Operand> streamOperands() {
      return values.stream().map(Comparison::operand);
    }

    @Override
    public boolean mayBeInexact() {
      return values.stream().anyMatch(Comparison::mayBeInexact);
    }

    @Override
    public String formatSql(String name) {
      return negated
          ? ExpressionFormatter.joinTruncated(
              values,
              " AND ",
              v -> name + " <> " + ExpressionFormatter.formatExpression(v.operand()))
          : "("
              + ExpressionFormatter.joinTruncated(values, " OR ", value -> value.formatSql(name))
              + ")";
    }
  }

  /** IS NULL, or IS NOT NULL. */
  record NullCheck(int field, boolean matchesNull) implements ColumnPredicate {
    @Override
    public Ranges buildRanges(Field encoding, Arguments arguments, KeyWriter out) {
      return matchesNull
          ? Ranges.ofPoint(encoding.writeValue(null, out.reset()).toArray())
          : Ranges.of(Ranges.NOT_NULL, true);
    }

    @Override
    public IndexPredicate.RangeKind getRangeKind() {
      return matchesNull ? IndexPredicate.RangeKind.POINT : IndexPredicate.RangeKind.NEGATION;
    }

    @Override
    public double estimateRangeWidth() {
      return 1;
    }

    @Override
    public Stream<Operand> streamOperands() {
      return Stream.empty();
    }

    @Override
    public boolean mayBeInexact() {
      return false;
    }

    @Override
    public String formatSql(String name) {
      return name + (matchesNull ? " IS NULL" : " IS NOT NULL");
    }
  }

  /** LIKE, which restricts a scan to the literal prefix of its pattern. */
  record Like(int field, Operand pattern, @Nullable Operand escape) implements ColumnPredicate {
    @Override
    public Ranges buildRanges(Field encoding, Arguments arguments, KeyWriter out) {
      Object text = arguments.evaluateOperand(pattern);
      Object escapeText = escape == null ? "\0" : arguments.evaluateOperand(escape);
      return text == null || escapeText == null
          ? Ranges.NONE
          : ComparisonRanges.buildLikeRanges(encoding, (String) text, (String) escapeText, out);
    }

    @Override
    public IndexPredicate.RangeKind getRangeKind() {
      return pattern.literal() instanceof String text
              && (text.startsWith("%") || text.startsWith("_"))
          ? IndexPredicate.RangeKind.NEGATION
          : IndexPredicate.RangeKind.RANGE;
    }

    @Override
    public double estimateRangeWidth() {
      return 0.002;
    }

    @Override
    public Stream<Operand> streamOperands() {
      return escape == null ? Stream.of(pattern) : Stream.of(pattern, escape);
    }

    @Override
    public boolean mayBeInexact() {
      return true;
    }

    @Override
    public String formatSql(String name) {
      String escapeClause =
          escape == null ? "" : " ESCAPE " + ExpressionFormatter.formatExpression(escape);
      return name + " LIKE " + ExpressionFormatter.formatExpression(pattern) + escapeClause;
    }
  }
}
