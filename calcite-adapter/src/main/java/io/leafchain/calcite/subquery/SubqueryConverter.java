package io.leafchain.calcite.subquery;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import io.leafchain.calcite.dialect.DialectOperators;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.prepare.Prepare;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.schema.TransientTable;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.fun.SqlQuantifyOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.AggregatingSelectScope;
import org.apache.calcite.sql.validate.DelegatingScope;
import org.apache.calcite.sql.validate.ListScope;
import org.apache.calcite.sql.validate.SqlQualified;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql2rel.SqlToRelConverter;
import org.apache.calcite.util.Litmus;
import org.jspecify.annotations.Nullable;

/**
 * Converts each subquery in an expression to a call of a {@link SubqueryOperator}. A column of an
 * enclosing query is converted in that query's scope, and becomes an operand of that call. Calcite
 * therefore creates no correlation variable, and its decorrelation, which returns wrong rows for
 * nested subqueries and for aggregates of no rows, never runs.
 */
public final class SubqueryConverter extends SqlToRelConverter {
  /**
   * A subquery under conversion: the query that contains it, and the values that it reads there.
   */
  private record Frame(Blackboard enclosing, List<RexNode> outerValues) {}

  private final SqlValidator sqlValidator;
  private final SubqueryRegistry registry;
  private final Deque<Frame> frames = new ArrayDeque<>();

  /** The input of each query with aggregates. Once its root is another, expressions read groups. */
  private final Map<Blackboard, RelNode> aggregateInputs = new HashMap<>();

  public SubqueryConverter(
      RelOptTable.ViewExpander views,
      SqlValidator validator,
      Prepare.CatalogReader catalog,
      RelOptCluster cluster,
      Config config,
      SubqueryRegistry registry) {
    super(
        views,
        validator,
        catalog,
        cluster,
        DialectOperators.CONVERTLETS,
        config.withExpand(false).withDecorrelationEnabled(false));
    this.sqlValidator = validator;
    this.registry = registry;
  }

  @Override
  protected @Nullable RexNode convertExtendedExpression(SqlNode node, Blackboard blackboard) {
    return switch (node) {
      case SqlIdentifier identifier when !frames.isEmpty() ->
          convertOuterColumn(identifier, blackboard);
      case SqlCall call -> convertSubquery(call, blackboard);
      default -> null;
    };
  }

  @Override
  protected void convertAgg(
      Blackboard blackboard,
      SqlSelect select,
      List<SqlNode> orderExpressions,
      List<SqlNode> extraExpressions) {
    aggregateInputs.put(blackboard, requireNonNull(blackboard.root));
    super.convertAgg(blackboard, select, orderExpressions, extraExpressions);
  }

  private @Nullable RexNode convertSubquery(SqlCall call, Blackboard blackboard) {
    Function<RelNode, RexSubQuery> factory =
        switch (call.getKind()) {
          case SCALAR_QUERY -> RexSubQuery::scalar;
          case EXISTS -> RexSubQuery::exists;
          case UNIQUE -> RexSubQuery::unique;
          case ARRAY_QUERY_CONSTRUCTOR -> RexSubQuery::array;
          case MAP_QUERY_CONSTRUCTOR -> RexSubQuery::map;
          case MULTISET_QUERY_CONSTRUCTOR -> RexSubQuery::multiset;
          case IN, NOT_IN, SOME, ALL ->
              call.operand(1) instanceof SqlNodeList
                  ? null
                  : plan ->
                      RexSubQuery.some(
                          plan, convertKeys(call.operand(0), blackboard), toSomeOperator(call));
          default -> null;
        };
    if (factory == null) {
      return null;
    }
    SqlNode query = call.getOperandList().getLast();
    boolean keepsOrder =
        call.getKind() == SqlKind.ARRAY_QUERY_CONSTRUCTOR
            || call.getKind() == SqlKind.MAP_QUERY_CONSTRUCTOR;
    frames.push(new Frame(blackboard, new ArrayList<>()));
    RelNode plan =
        keepsOrder
            ? convertQuery(query, false, true).project()
            : convertQueryRecursive(query, false, null).rel;
    List<RexNode> outerValues = frames.pop().outerValues();
    requireNoOuterRecursion(plan);
    if (!RelOptUtil.getVariablesUsed(plan).isEmpty()) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "This kind of outer reference is not supported in the subquery at "
              + query.getParserPosition());
    }
    RexNode result = registry.createCall(factory.apply(plan), outerValues);
    return call.getKind() == SqlKind.NOT_IN || call.getKind() == SqlKind.ALL
        ? rexBuilder.makeCall(SqlStdOperatorTable.NOT, result)
        : result;
  }

  /** {@code x > ALL q} is {@code NOT x <= SOME q}. */
  private static SqlQuantifyOperator toSomeOperator(SqlCall call) {
    if (!(call.getOperator() instanceof SqlQuantifyOperator quantifier)) {
      return SqlStdOperatorTable.SOME_EQ;
    }
    return call.getKind() == SqlKind.SOME
        ? quantifier
        : SqlStdOperatorTable.some(quantifier.comparisonKind.negateNullSafe());
  }

  private ImmutableList<RexNode> convertKeys(SqlNode operand, Blackboard blackboard) {
    if (operand.getKind() == SqlKind.ROW) {
      return ImmutableList.copyOf(
          ((SqlCall) operand)
              .getOperandList().stream().map(blackboard::convertExpression).toList());
    }
    RexNode key = blackboard.convertExpression(operand);
    return key.getType().isStruct()
        ? ImmutableList.copyOf(
            key.getType().getFieldList().stream()
                .map(field -> rexBuilder.makeFieldAccess(key, field.getIndex()))
                .toList())
        : ImmutableList.of(key);
  }

  /**
   * The rows of a recursive query change during a statement, but those of a subquery are cached.
   */
  private static void requireNoOuterRecursion(RelNode plan) {
    if (plan instanceof TableScan scan && scan.getTable().unwrap(TransientTable.class) != null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "A recursive reference to "
              + scan.getTable().getQualifiedName().getLast()
              + " inside a subquery is not supported");
    } else if (!(plan instanceof RepeatUnion)) {
      plan.getInputs().forEach(SubqueryConverter::requireNoOuterRecursion);
    }
  }

  /** Returns null unless {@code identifier} is a column from outside the innermost subquery. */
  private @Nullable RexNode convertOuterColumn(SqlIdentifier identifier, Blackboard blackboard) {
    if (sqlValidator.makeNullaryCall(identifier) != null) {
      return null;
    }
    SqlQualified column = blackboard.scope.fullyQualify(identifier);
    SqlValidatorScope.Resolve source = resolveTable(column, blackboard.scope);
    Blackboard enclosing = frames.getFirst().enclosing();
    if (source == null) {
      return null;
    }
    SqlValidatorScope.Resolve enclosingSource = resolveTable(column, enclosing.scope);
    if (enclosingSource == null || !isSameScope(enclosingSource.scope, source.scope)) {
      if (!isVisibleFrom(enclosing.scope, source.scope)) {
        return null;
      }
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "The outer column "
              + column.identifier
              + " of a WITH query is hidden by a table of the same name; use another alias");
    }
    Frame frame = frames.pop();
    RexNode value = enclosing.convertExpression(column.identifier);
    frames.push(frame);
    requireGrouped(column.identifier, value, enclosing);
    return OuterValueOperator.bindValue(rexBuilder, frame.outerValues(), value);
  }

  /** Calcite's validator does not look into subqueries for columns that are not grouped. */
  private void requireGrouped(SqlIdentifier column, RexNode value, Blackboard enclosing) {
    RelNode aggregateInput = aggregateInputs.get(enclosing);
    if (RexUtil.containsInputRef(value)
        && aggregateInput != null
        && !aggregateInput.equals(enclosing.root)
        && enclosing.scope.getNode() instanceof SqlSelect select
        && sqlValidator.getSelectScope(select) instanceof AggregatingSelectScope scope
        && scope.resolved.get().groupExprList.stream()
            .noneMatch(key -> key.equalsDeep(column, Litmus.IGNORE))) {
      throw new UncheckedSqlException(
          UncheckedSqlException.SYNTAX, "Expression '" + column + "' is not being grouped");
    }
  }

  private SqlValidatorScope.@Nullable Resolve resolveTable(
      SqlQualified column, SqlValidatorScope scope) {
    SqlValidatorScope.ResolvedImpl resolved = new SqlValidatorScope.ResolvedImpl();
    scope.resolve(column.prefix(), catalogReader.nameMatcher(), false, resolved);
    return resolved.count() == 1 ? resolved.only() : null;
  }

  /** Whether {@code candidate} is {@code scope} or one of its ancestors. */
  private static boolean isVisibleFrom(SqlValidatorScope scope, SqlValidatorScope candidate) {
    return isSameScope(scope, candidate)
        || (scope instanceof DelegatingScope child && isVisibleFrom(child.getParent(), candidate));
  }

  /**
   * NULLIF, COALESCE and the like copy a query, and its own subqueries see only one copy's scope.
   */
  private static boolean isSameScope(SqlValidatorScope left, SqlValidatorScope right) {
    if (left.equals(right) || !(left instanceof ListScope) || left.getClass() != right.getClass()) {
      return left.equals(right);
    }
    SqlParserPos position = left.getNode().getParserPosition();
    return left.getNode().equals(right.getNode())
        || (!position.equals(SqlParserPos.ZERO)
            && position.equals(right.getNode().getParserPosition()));
  }
}
