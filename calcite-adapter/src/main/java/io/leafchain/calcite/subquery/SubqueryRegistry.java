package io.leafchain.calcite.subquery;

import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.rel.Plans;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Collect;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlQuantifyOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.tools.RelBuilder;

/** Numbers the subqueries of one statement, holds their logical plans, and creates their calls. */
public final class SubqueryRegistry {
  private record Entry(Subquery subquery, RelNode plan) {}

  private final RexBuilder builder;
  private final JavaTypeFactory types;
  private final List<Entry> entries = new ArrayList<>();

  public SubqueryRegistry(RexBuilder builder) {
    this.builder = builder;
    this.types = (JavaTypeFactory) builder.getTypeFactory();
  }

  public Subquery getSubquery(int number) {
    return entries.get(number).subquery();
  }

  public RelNode getPlan(int number) {
    return entries.get(number).plan();
  }

  /** Returns the call that replaces {@code query}, whose plan reads {@code outerValues}. */
  public RexNode createCall(RexSubQuery query, List<RexNode> outerValues) {
    RelNode plan = query.rel;
    return switch (query.getKind()) {
      case SCALAR_QUERY -> createScalarCall(plan, query.getType(), outerValues);
      case ARRAY_QUERY_CONSTRUCTOR, MAP_QUERY_CONSTRUCTOR, MULTISET_QUERY_CONSTRUCTOR ->
          createScalarCall(
              Collect.create(plan, query.getKind(), "x"), query.getType(), outerValues);
      case EXISTS -> createExistsCall(plan, outerValues);
      case UNIQUE ->
          builder.makeCall(
              SqlStdOperatorTable.NOT, createExistsCall(selectDuplicates(plan), outerValues));
      case IN, SOME -> {
        SqlKind comparison =
            query.getOperator() instanceof SqlQuantifyOperator some
                ? some.comparisonKind
                : SqlKind.EQUALS;
        KeyPairs pairs = new KeyPairs(builder);
        for (int i = 0; i < query.operandCount(); i++) {
          pairs.add(builder.makeInputRef(plan, i), query.getOperands().get(i));
        }
        if (comparison == SqlKind.EQUALS
            && !query.getType().isNullable()
            && outerValues.isEmpty()
            && isSeekCandidate(plan, pairs)) {
          yield createMatchCall(plan, pairs);
        }
        yield registerSubquery(
            Subquery.Kind.SOME,
            comparison,
            createProject(plan, pairs.innerKeys),
            query.getType(),
            pairs.outerKeys,
            outerValues);
      }
      default ->
          throw new UncheckedSqlException(
              UncheckedSqlException.UNSUPPORTED,
              "A subquery of kind " + query.getKind() + " is not supported");
    };
  }

  RexNode createScalarCall(RelNode plan, RelDataType type, List<RexNode> outerValues) {
    return registerSubquery(
        Subquery.Kind.SCALAR, SqlKind.EQUALS, plan, type, List.of(), outerValues);
  }

  /** Returns a call that lists the rows of the uncorrelated {@code plan} whose keys are equal. */
  RexNode createLookupCall(RelNode plan, KeyPairs pairs) {
    List<RexNode> fields = new ArrayList<>(pairs.innerKeys);
    fields.addAll(builder.identityProjects(plan.getRowType()));
    return registerSubquery(
        Subquery.Kind.LOOKUP,
        SqlKind.EQUALS,
        createProject(plan, fields),
        types.createSqlType(SqlTypeName.ANY),
        pairs.outerKeys,
        List.of());
  }

  private static boolean isSeekCandidate(RelNode plan, KeyPairs pairs) {
    return Plans.isDeterministic(plan)
        && pairs.outerKeys.stream()
            .allMatch(key ->
                RexUtil.isDeterministic(key) && ColumnType.fromRelType(key.getType()) != null)
        && Plans.streamNodes(plan)
            .allMatch(node ->
                node instanceof Project || node instanceof Filter || node instanceof TableScan);
  }

  /** With no NULL on either side, IN is an EXISTS of an equal row, which an index can seek. */
  private RexNode createMatchCall(RelNode plan, KeyPairs pairs) {
    List<RexNode> outerValues = new ArrayList<>();
    List<RexNode> equalities =
        IntStream.range(0, pairs.innerKeys.size())
            .mapToObj(i ->
                builder.makeCall(
                    SqlStdOperatorTable.EQUALS,
                    pairs.innerKeys.get(i),
                    OuterValueOperator.bindValue(builder, outerValues, pairs.outerKeys.get(i))))
            .toList();
    return createExistsCall(
        LogicalFilter.create(plan, RexUtil.composeConjunction(builder, equalities)), outerValues);
  }

  private RexNode createExistsCall(RelNode plan, List<RexNode> outerValues) {
    RelNode rows = plan;
    while (rows instanceof Project
        || (rows instanceof Sort sort && sort.fetch == null && sort.offset == null)) {
      rows = rows.getInput(0);
    }
    return registerSubquery(
        Subquery.Kind.EXISTS,
        SqlKind.EQUALS,
        createProject(rows, List.of(builder.makeLiteral(true))),
        types.createSqlType(SqlTypeName.BOOLEAN),
        List.of(),
        outerValues);
  }

  private static RelNode selectDuplicates(RelNode plan) {
    RelBuilder relBuilder = RelFactories.LOGICAL_BUILDER.create(plan.getCluster(), null).push(plan);
    relBuilder.filter(relBuilder.fields().stream().map(relBuilder::isNotNull).toList());
    relBuilder.aggregate(relBuilder.groupKey(relBuilder.fields()), relBuilder.count());
    return relBuilder
        .filter(relBuilder.greaterThan(relBuilder.fields().getLast(), relBuilder.literal(1)))
        .build();
  }

  static RelNode createProject(RelNode input, List<RexNode> expressions) {
    return LogicalProject.create(input, List.of(), expressions, (List<String>) null, Set.of());
  }

  private RexNode registerSubquery(
      Subquery.Kind kind,
      SqlKind comparison,
      RelNode plan,
      RelDataType type,
      List<RexNode> keys,
      List<RexNode> outerValues) {
    // An uncorrelated subquery is executed once, so its call is deterministic whatever its plan is.
    boolean deterministicPlan = Plans.isDeterministic(plan);
    Subquery subquery =
        new Subquery(
            kind,
            comparison,
            keys.size(),
            plan.getRowType().getFieldCount(),
            deterministicPlan || outerValues.isEmpty());
    // COALESCE, BETWEEN and the like repeat their operands.
    int number =
        IntStream.range(0, entries.size())
            .filter(i ->
                deterministicPlan && getSubquery(i).equals(subquery) && getPlan(i).deepEquals(plan))
            .findFirst()
            .orElse(entries.size());
    if (number == entries.size()) {
      entries.add(new Entry(subquery, plan));
    }
    return builder.makeCall(
        type,
        new SubqueryOperator(number, type, subquery.deterministic()),
        Stream.concat(keys.stream(), outerValues.stream()).toList());
  }
}
