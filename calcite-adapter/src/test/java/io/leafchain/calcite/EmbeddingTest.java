package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.DefaultRelMetadataProvider;
import org.apache.calcite.rel.metadata.ProxyingMetadataHandlerProvider;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.tools.Frameworks;
import org.apache.calcite.tools.Programs;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.tools.RelRunners;
import org.apache.calcite.util.ImmutableBitSet;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The tables under an application's own planner, with no SQL. */
class EmbeddingTest {
  private LeafchainDatabase database;

  @BeforeEach
  void openDatabase() throws SQLException {
    database = LeafchainDatabase.open("mem:");
    database.define("CREATE TABLE t(s VARCHAR(9), id INT PRIMARY KEY)", "CREATE INDEX t_s ON t(s)");
    database.insert("T", List.of(new Object[] {"a", 1}, new Object[] {"b", 2}));
  }

  @AfterEach
  void closeDatabase() {
    database.close();
  }

  private RelNode buildQuery() {
    SchemaPlus schema = Frameworks.createRootSchema(true).add("L", database.schema());
    RelBuilder builder =
        RelBuilder.create(Frameworks.newConfigBuilder().defaultSchema(schema).build());
    return builder
        .scan("T")
        .filter(builder.equals(builder.field("S"), builder.literal("b")))
        .project(builder.field("ID"), builder.field("S"))
        .build();
  }

  /** Clears the planner, then optimizes {@code query} with the enumerable rules. */
  private static RelNode optimizeQuery(RelNode query) {
    return Programs.ofRules(EnumerableRules.rules())
        .run(
            query.getCluster().getPlanner(),
            query,
            query.getTraitSet().replace(EnumerableConvention.INSTANCE),
            List.of(),
            List.of());
  }

  @Test
  void reregistersRulesAfterPlannerIsCleared() throws SQLException {
    RelNode query = buildQuery();
    for (int pass = 0; pass < 2; pass++) {
      assertThat(RelOptUtil.toString(optimizeQuery(query))).contains("index=[T_S]");
    }
  }

  @Test
  void relRunnerExecutesQuery() throws SQLException {
    try (var statement = RelRunners.run(buildQuery())) {
      assertThat(TestConnection.readRows(statement.executeQuery())).containsExactly("2,b");
    }
  }

  @Test
  void rulesApplyInCustomPlanner() {
    RelNode pushedDownPlan = DocsTest.applyPushdownRules(buildQuery());
    assertThat(RelOptUtil.toString(pushedDownPlan)).contains("index=[T_S]");
    assertThat(optimizeQuery(pushedDownPlan).getConvention())
        .isEqualTo(EnumerableConvention.INSTANCE);
  }

  @Test
  void metadataReportsUniqueKeysAndColumnOrigins() {
    RelNode logicalPlan = buildQuery();
    for (RelNode rel : List.of(logicalPlan, optimizeQuery(logicalPlan))) {
      RelMetadataQuery metadata = rel.getCluster().getMetadataQuery();
      assertThat(metadata.getUniqueKeys(rel)).contains(ImmutableBitSet.of(0));
      assertThat(metadata.areColumnsUnique(rel, ImmutableBitSet.of(0))).isTrue();
      assertThat(metadata.getColumnOrigin(rel, 0).getOriginColumnOrdinal()).isOne();
      assertThat(metadata.getColumnOrigin(rel, 1).getOriginTable().getQualifiedName())
          .containsExactly("L", "T");
    }
  }

  @Test
  void scanKeepsMetadataSupplierOfApplication() {
    SchemaPlus schema = Frameworks.createRootSchema(true).add("L", database.schema());
    RelBuilder builder =
        RelBuilder.create(Frameworks.newConfigBuilder().defaultSchema(schema).build());
    RelMetadataQuery customMetadataQuery =
        new RelMetadataQuery(
            new ProxyingMetadataHandlerProvider(DefaultRelMetadataProvider.INSTANCE));
    builder.getCluster().setMetadataQuerySupplier(() -> customMetadataQuery);
    builder.getCluster().invalidateMetadataQuery();
    assertThat(builder.scan("T").build().getCluster().getMetadataQuery())
        .isSameAs(customMetadataQuery);
  }
}
