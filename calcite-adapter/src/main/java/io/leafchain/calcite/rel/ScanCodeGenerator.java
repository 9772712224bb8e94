package io.leafchain.calcite.rel;

import io.leafchain.calcite.dialect.FloatingEquality;
import io.leafchain.calcite.dialect.LiteralSafeImplementors;
import io.leafchain.calcite.dialect.NumericParameters;
import io.leafchain.calcite.dialect.StrictRexBuilder;
import io.leafchain.calcite.path.ScanRunner;
import io.leafchain.calcite.path.SnapshotLeases;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysType;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.function.Function0;
import org.apache.calcite.linq4j.function.Function1;
import org.apache.calcite.linq4j.function.Function2;
import org.apache.calcite.linq4j.function.Predicate1;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.BlockStatement;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.ParameterExpression;
import org.apache.calcite.linq4j.tree.Statement;
import org.apache.calcite.linq4j.tree.Types;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgramBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Generates a scan's code: one call to its {@link ScanRunner}. Computed operands and predicates are
 * translated by Calcite, so they mean exactly what they would in any other plan.
 */
public final class ScanCodeGenerator {
  private static final Method APPLY =
      Types.lookupMethod(Function2.class, "apply", Object.class, Object.class);

  private final LeafchainScan scan;
  private final EnumerableRelImplementor implementor;
  private final RexBuilder rexBuilder;

  ScanCodeGenerator(LeafchainScan scan, EnumerableRelImplementor implementor) {
    this.scan = scan;
    this.implementor = implementor;
    this.rexBuilder = scan.getCluster().getRexBuilder();
  }

  BlockStatement generateBlock() {
    // Under Calcite's own driver, this is the first chance. It also serves the operators above.
    LiteralSafeImplementors.install(implementor);
    BlockBuilder block = new BlockBuilder();
    List<Expression> inputs = new ArrayList<>();
    List<RexNode> slots = scan.plan.getOperandExpressions();
    for (int from = 0; from < slots.size(); from += ScanRunner.SLOTS_PER_FUNCTION) {
      int to = Math.min(slots.size(), from + ScanRunner.SLOTS_PER_FUNCTION);
      inputs.add(generateOperandFunction(slots.subList(from, to)));
    }
    List<RexNode> predicates = scan.plan.getGeneratedPredicates();
    for (int i = predicates.size() - 1; i >= 0; i--) {
      inputs.add(generatePredicate(predicates.get(i)));
    }
    IndexedTable table = scan.table;
    ScanRunner runner =
        new ScanRunner(
            table.schema.database,
            table.schema.snapshotSupplier,
            table.getRowCount(),
            scan.plan,
            SnapshotLeases.of(implementor));
    block.add(Expressions.return_(null, generateCall(implementor, runner, inputs)));
    return block.toBlock();
  }

  /**
   * Generates a call to {@code target} through one of Calcite's interfaces, so that its class need
   * not be public.
   */
  public static Expression generateCall(
      EnumerableRelImplementor implementor,
      Function2<DataContext, @Nullable Object[], Enumerable<@Nullable Object>> target,
      List<Expression> inputs) {
    Expression result =
        Expressions.call(
            implementor.stash(target, Function2.class),
            APPLY,
            DataContext.ROOT,
            Expressions.newArrayInit(Object.class, inputs));
    return Expressions.convert_(result, Enumerable.class);
  }

  /**
   * Generates a function that evaluates one of {@code operands}, so that each fails only if it is
   * needed.
   */
  private Expression generateOperandFunction(List<RexNode> operands) {
    ParameterExpression slot = Expressions.parameter(Object.class, "leafchainSlot");
    Expression slotIndex = Expressions.unbox(Expressions.convert_(slot, Integer.class));
    Statement body = generateOperandBlock(operands.get(operands.size() - 1));
    for (int i = operands.size() - 2; i >= 0; i--) {
      Expression slotMatches = Expressions.equal(slotIndex, Expressions.constant(i));
      body = Expressions.ifThenElse(slotMatches, generateOperandBlock(operands.get(i)), body);
    }
    return Expressions.new_(
        Function1.class,
        List.of(),
        Expressions.methodDecl(
            Modifier.PUBLIC, Object.class, "apply", List.of(slot), Expressions.block(body)));
  }

  private BlockStatement generateOperandBlock(RexNode operand) {
    BlockBuilder block = new BlockBuilder();
    block.add(
        Expressions.return_(null, Expressions.box(translateOperand(implementor, operand, block))));
    return block.toBlock();
  }

  /**
   * Appends to {@code block} the code of an expression that reads no column, and returns its value.
   */
  public static Expression translateOperand(
      EnumerableRelImplementor implementor, RexNode operand, BlockBuilder block) {
    RexProgramBuilder program =
        new RexProgramBuilder(
            implementor.getTypeFactory().builder().build(), implementor.getRexBuilder());
    program.addProject(correctExpression(operand, implementor.getRexBuilder()), null);
    return RexToLixTranslator.translateProjects(
            program.getProgram(),
            implementor.getTypeFactory(),
            implementor.getConformance(),
            block,
            null,
            null,
            DataContext.ROOT,
            (_, _, _) -> {
              throw new IllegalStateException("An operand cannot refer to a column");
            },
            implementor::getCorrelVariableGetter,
            implementor.getRexImplementorTable())
        .getFirst();
  }

  /** Generates a predicate over an array that has each column at its position in the table. */
  private Expression generatePredicate(RexNode condition) {
    RelDataType rowType = scan.relTable.getRowType();
    RexProgramBuilder program = new RexProgramBuilder(rowType, rexBuilder);
    program.addCondition(correctExpression(condition, rexBuilder));
    ParameterExpression row = Expressions.parameter(Object.class, "leafchainRow");
    PhysType format =
        PhysTypeImpl.of(implementor.getTypeFactory(), rowType, JavaRowFormat.ARRAY, false);
    BlockBuilder method = new BlockBuilder();
    Expression result =
        RexToLixTranslator.translateCondition(
            program.getProgram(),
            implementor.getTypeFactory(),
            method,
            new RexToLixTranslator.InputGetterImpl(
                Expressions.convert_(row, Object[].class), format),
            implementor::getCorrelVariableGetter,
            implementor.getConformance(),
            false,
            implementor.getRexImplementorTable());
    method.add(Expressions.return_(null, result));
    // Calcite moves constants, such as LIKE's cache of patterns, out of a class's methods, but
    // would leave them in a lambda to be built again for each row.
    return Expressions.new_(
        Predicate1.class,
        List.of(),
        Expressions.methodDecl(
            Modifier.PUBLIC, boolean.class, "apply", List.of(row), method.toBlock()));
  }

  /** Generates a {@link Function0} with {@code body}. */
  static Expression generateSupplier(BlockBuilder body) {
    return Expressions.new_(
        Function0.class,
        List.of(),
        Expressions.methodDecl(Modifier.PUBLIC, Object.class, "apply", List.of(), body.toBlock()));
  }

  /** Applies the corrections that would hide an operand or a comparison from the planner. */
  private static RexNode correctExpression(RexNode expression, RexBuilder builder) {
    return builder instanceof StrictRexBuilder
        ? expression.accept(new NumericParameters(builder)).accept(new FloatingEquality(builder))
        : expression;
  }
}
