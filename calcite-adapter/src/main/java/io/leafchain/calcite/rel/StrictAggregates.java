package io.leafchain.calcite.rel;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.dialect.FloatingEquality;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.List;
import org.apache.calcite.adapter.enumerable.AggAddContext;
import org.apache.calcite.adapter.enumerable.AggContext;
import org.apache.calcite.adapter.enumerable.AggImplementor;
import org.apache.calcite.adapter.enumerable.AggResetContext;
import org.apache.calcite.adapter.enumerable.EnumUtils;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableProject;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.adapter.enumerable.StrictAggImplementor;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.ConverterRule;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.Window;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalWindow;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.schema.FunctionParameter;
import org.apache.calcite.schema.ImplementableAggFunction;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.InferTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedAggFunction;
import org.apache.calcite.util.Optionality;
import org.jspecify.annotations.Nullable;

/**
 * Replaces Calcite's code for two kinds of aggregate when a plan becomes physical: a SUM of
 * integers, which wraps on overflow, and a MIN or MAX of floating-point numbers, whose result over
 * NaN depends on the order of the rows.
 */
public final class StrictAggregates {
  /** Replaces {@link EnumerableRules#ENUMERABLE_AGGREGATE_RULE}. */
  public static final RelOptRule AGGREGATE_RULE =
      ConverterRule.Config.INSTANCE
          .withConversion(
              LogicalAggregate.class,
              Convention.NONE,
              EnumerableConvention.INSTANCE,
              "LeafchainStrictAggregateRule")
          .withRuleFactory(config ->
              new ConverterRule(config) {
                @Override
                public @Nullable RelNode convert(RelNode node) {
                  Aggregate aggregate = (Aggregate) node;
                  List<AggregateCall> calls =
                      aggregate.getAggCallList().stream()
                          .map(StrictAggregates::replaceCall)
                          .toList();
                  return ((ConverterRule) EnumerableRules.ENUMERABLE_AGGREGATE_RULE)
                      .convert(
                          aggregate.copy(
                              aggregate.getTraitSet(),
                              normalizeGroupKeys(aggregate),
                              aggregate.getGroupSet(),
                              aggregate.getGroupSets(),
                              calls));
                }
              })
          .toRule();

  /** Replaces {@link EnumerableRules#ENUMERABLE_WINDOW_RULE}. */
  public static final RelOptRule WINDOW_RULE =
      ConverterRule.Config.INSTANCE
          .withConversion(
              LogicalWindow.class,
              Convention.NONE,
              EnumerableConvention.INSTANCE,
              "LeafchainStrictWindowRule")
          .withRuleFactory(config ->
              new ConverterRule(config) {
                @Override
                public @Nullable RelNode convert(RelNode node) {
                  LogicalWindow window = (LogicalWindow) node;
                  List<Window.Group> groups =
                      window.groups.stream().map(StrictAggregates::replaceGroup).toList();
                  return ((ConverterRule) EnumerableRules.ENUMERABLE_WINDOW_RULE)
                      .convert(
                          LogicalWindow.create(
                              window.getTraitSet(),
                              window.getHints(),
                              window.getInput(),
                              window.getConstants(),
                              window.getRowType(),
                              groups));
                }
              })
          .toRule();

  private StrictAggregates() {}

  /**
   * Adds to a sum of an integer type whose greatest value is {@code max}. Generated code calls it.
   */
  public static long addChecked(long sum, long value, long max) {
    long result = Math.addExact(sum, value);
    if (result > max || result < -max - 1) {
      throw new UncheckedSqlException(
          UncheckedSqlException.OUT_OF_RANGE,
          "SUM overflows its type, whose greatest value is "
              + max
              + "; CAST its argument to a wider type");
    }
    return result;
  }

  /** Returns the greater or lesser number in the order of an index. Generated code calls it. */
  public static double pickExtreme(double current, double value, boolean greater) {
    return (Double.compare(value, current) > 0) == greater ? value : current;
  }

  /**
   * Returns the input of {@code aggregate}, in which the two floating-point zeros are one group.
   */
  private static RelNode normalizeGroupKeys(Aggregate aggregate) {
    RelNode input = aggregate.getInput();
    RexBuilder builder = aggregate.getCluster().getRexBuilder();
    List<RexNode> fields =
        builder.identityProjects(input.getRowType()).stream()
            .map(field ->
                aggregate.getGroupSet().get(((RexInputRef) field).getIndex())
                    ? FloatingEquality.normalizeKey(builder, field)
                    : field)
            .toList();
    return RexUtil.isIdentity(fields, input.getRowType())
        ? input
        : EnumerableProject.create(
            RelOptRule.convert(
                input.getCluster().getPlanner(),
                input,
                input.getTraitSet().replace(EnumerableConvention.INSTANCE)),
            fields,
            input.getRowType());
  }

  private static AggregateCall replaceCall(AggregateCall call) {
    return AggregateCall.create(
        call.getParserPosition(),
        replaceFunction(call.getAggregation(), call.getType()),
        call.isDistinct(),
        call.isApproximate(),
        call.ignoreNulls(),
        call.rexList,
        call.getArgList(),
        call.filterArg,
        call.distinctKeys,
        call.getCollation(),
        call.getType(),
        call.getName());
  }

  private static Window.Group replaceGroup(Window.Group group) {
    List<Window.RexWinAggCall> calls =
        group.aggCalls.stream()
            .map(call ->
                new Window.RexWinAggCall(
                    call.getParserPosition(),
                    replaceFunction((SqlAggFunction) call.getOperator(), call.getType()),
                    call.getType(),
                    call.getOperands(),
                    call.ordinal,
                    call.distinct,
                    call.ignoreNulls))
            .toList();
    return new Window.Group(
        group.keys,
        group.isRows,
        group.lowerBound,
        group.upperBound,
        group.exclude,
        group.orderKeys,
        calls);
  }

  private static SqlAggFunction replaceFunction(SqlAggFunction function, RelDataType type) {
    boolean replaced =
        switch (function.getKind()) {
          case SUM, SUM0 -> SqlTypeName.INT_TYPES.contains(type.getSqlTypeName());
          case MIN, MAX -> SqlTypeUtil.isApproximateNumeric(type);
          default -> false;
        };
    return !replaced
        ? function
        : new SqlUserDefinedAggFunction(
            new SqlIdentifier(function.getName(), SqlParserPos.ZERO),
            function.getKind(),
            ReturnTypes.explicit(type),
            InferTypes.RETURN_TYPE,
            null,
            new Implementation(type),
            false,
            false,
            Optionality.FORBIDDEN);
  }

  private record Implementation(RelDataType type) implements ImplementableAggFunction {
    @Override
    public AggImplementor getImplementor(boolean windowContext) {
      return new Implementor();
    }

    @Override
    public RelDataType getReturnType(RelDataTypeFactory types) {
      return type;
    }

    @Override
    public List<FunctionParameter> getParameters() {
      return List.of();
    }
  }

  private static final class Implementor extends StrictAggImplementor {
    @Override
    protected void implementNotNullReset(AggContext info, AggResetContext reset) {
      Expression accumulator = reset.accumulator().getFirst();
      Expression identity =
          switch (info.aggregation().getKind()) {
            case MIN -> Expressions.field(null, Double.class, "NaN");
            case MAX -> Expressions.field(null, Double.class, "NEGATIVE_INFINITY");
            default -> Expressions.constant(0);
          };
      reset
          .currentBlock()
          .add(
              Expressions.statement(
                  Expressions.assign(
                      accumulator, Expressions.convert_(identity, accumulator.getType()))));
    }

    @Override
    protected void implementNotNullAdd(AggContext info, AggAddContext add) {
      Expression accumulator = add.accumulator().getFirst();
      SqlKind kind = info.aggregation().getKind();
      boolean isMinOrMax = kind == SqlKind.MIN || kind == SqlKind.MAX;
      Class<?> wideType = isMinOrMax ? double.class : long.class;
      Object lastArgument =
          isMinOrMax
              ? (Object) (kind == SqlKind.MAX)
              : (Object)
                  ((Number) requireNonNull(requireNonNull(Primitive.of(accumulator.getType())).max))
                      .longValue();
      Expression next =
          Expressions.call(
              StrictAggregates.class,
              isMinOrMax ? "pickExtreme" : "addChecked",
              Expressions.convert_(accumulator, wideType),
              EnumUtils.convert(add.arguments().getFirst(), wideType),
              Expressions.constant(lastArgument));
      add.currentBlock()
          .add(
              Expressions.statement(
                  Expressions.assign(
                      accumulator, Expressions.convert_(next, accumulator.getType()))));
    }
  }
}
