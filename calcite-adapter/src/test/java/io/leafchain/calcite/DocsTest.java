package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.Table;
import org.apache.calcite.tools.Frameworks;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the examples of the Calcite pages in docs. Those in Java are copied here, and the copies are
 * checked.
 */
class DocsTest {
  @TempDir Path directory;

  private static List<String> readExamples(String page, String language) throws IOException {
    return Pattern.compile("```" + language + "\n(.*?)```", Pattern.DOTALL)
        .matcher(Files.readString(Path.of("../docs/" + page + ".md")))
        .results()
        .map(match -> match.group(1))
        .toList();
  }

  @Test
  void everyJavaExampleIsCopiedInThisClass() throws IOException {
    String source = Files.readString(Path.of("src/test/java/io/leafchain/calcite/DocsTest.java"));
    List<String> examples = new ArrayList<>();
    for (String page : List.of("calcite", "calcite-sql", "calcite-views", "calcite-embedding")) {
      examples.addAll(readExamples(page, "java"));
    }
    assertThat(examples)
        .hasSize(6)
        .allSatisfy(example -> assertThat(source).containsIgnoringWhitespaces(example));
  }

  @Test
  void driverExampleReturnsMatchingRows() throws SQLException {
    List<Integer> ids = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection("jdbc:leafchain:mem:shop");
        Statement statement = connection.createStatement()) {
      statement.execute("CREATE TABLE tree(id INT PRIMARY KEY, name VARCHAR(20))");
      statement.execute("CREATE INDEX tree_name ON tree(name)");
      statement.execute("INSERT INTO tree VALUES (1, 'elm'), (2, 'elder'), (3, 'ель')");
      ResultSet rows = statement.executeQuery("SELECT id FROM tree WHERE name LIKE 'el%'");
      while (rows.next()) {
        ids.add(rows.getInt("id"));
      }
    }
    assertThat(ids).containsExactly(2, 1);
  }

  @Test
  void springBootSettingsOpenDatabase() throws Exception {
    Properties settings = new Properties();
    settings.load(new StringReader(readExamples("calcite", "properties").get(0)));
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setDriverClassName(settings.getProperty("spring.datasource.driver-class-name"));
      pool.setJdbcUrl(
          settings
              .getProperty("spring.datasource.url")
              .replace("file:", "file:" + directory + "/"));
      try (TestConnection db = new TestConnection(pool.getConnection())) {
        assertThat(db.queryText("VALUES 1")).isEqualTo("1");
      }
    }
    assertThat(directory.resolve("data/shop.db")).exists();
  }

  @Test
  void javaApiExampleQueriesByIndex() throws SQLException {
    try (TestConnection db = new TestConnection(DriverManager.getConnection("jdbc:calcite:"))) {
      CalciteConnection calcite = db.connection.unwrap(CalciteConnection.class);
      try (LeafchainDatabase database = LeafchainDatabase.open("mem:orchard")) {
        database.define("CREATE TABLE fruit(id INT PRIMARY KEY, picked DATE)");
        database.insert("FRUIT", List.<Object[]>of(new Object[] {1, LocalDate.of(2024, 9, 1)}));
        database.define("CREATE INDEX fruit_picked ON fruit(picked)");
        calcite.getRootSchema().add("ORCHARD", database.schema());
      }
      String query = "SELECT * FROM orchard.fruit WHERE picked > DATE '2024-01-01'";
      assertThat(db.queryText(query)).isEqualTo("1,2024-09-01");
      assertThat(db.explainPlan(query)).contains("FRUIT_PICKED");
    }
  }

  private static void loadWords(Connection connection, List<String> words) throws SQLException {
    connection.setAutoCommit(false);
    try (Statement ddl = connection.createStatement()) {
      ddl.execute("CREATE TABLE word(line BIGINT PRIMARY KEY, spelling VARCHAR)");
      try (PreparedStatement insert =
          connection.prepareStatement("INSERT INTO word VALUES (?, ?)")) {
        long line = 0;
        for (String word : words) {
          insert.setLong(1, ++line);
          insert.setString(2, word);
          insert.addBatch();
          if (line % 10_000 == 0) {
            insert.executeBatch();
          }
        }
        insert.executeBatch();
      }
      ddl.execute("CREATE UNIQUE INDEX word_spelling ON word(spelling)");
      connection.commit();
    } catch (SQLException e) {
      connection.rollback();
      throw e;
    }
  }

  @Test
  void loadExampleIsAtomicAndInspectionExampleReportsIndexes() throws SQLException {
    try (TestConnection db = TestConnection.open("file:" + directory.resolve("words.db"))) {
      Connection connection = db.connection;
      assertThatThrownBy(() -> loadWords(connection, List.of("a", "b", "a")))
          .hasMessageContaining("Duplicate");
      loadWords(connection, List.of("a", "b", "c"));
      assertThat(db.queryText("SELECT line FROM word WHERE spelling > 'a'")).isEqualTo("2;3");
      List<String> report = new ArrayList<>();
      LeafchainConnection leafchain = connection.unwrap(LeafchainConnection.class);
      for (IndexSummary index : leafchain.indexes()) {
        String health = leafchain.checkIndex(index.name()).orElse("sound");
        report.add(index.name() + ": " + index.statistics().entries() + " entries, " + health);
      }
      report.add(leafchain.entriesScanned() + " scanned so far");
      assertThat(report)
          .containsExactly(
              "WORD_PK: 3 entries, sound", "WORD_SPELLING: 3 entries, sound", "2 scanned so far");
    }
  }

  /**
   * Runs the SQL examples of {@code page}. An SQL comment holds the expected result of the
   * preceding statement.
   */
  private void runSqlExamples(String page, TestConnection db) throws IOException, SQLException {
    assertThat(readExamples(page, "sql")).isNotEmpty();
    for (String example : readExamples(page, "sql")) {
      for (String step : example.replace("'backups", "'" + directory).split("\n(?!--)", -1)) {
        String[] parts = step.split("\n-- ", -1);
        if (parts.length > 1) {
          assertThat(
                  parts[1].startsWith("error")
                      ? "error " + db.expectSqlState(parts[0])
                      : db.queryText(parts[0]).strip())
              .isEqualTo(parts[1]);
        } else if (!step.isEmpty()) {
          db.executeAll(step);
        }
      }
    }
  }

  @Test
  void sqlExamplesReturnDocumentedResults() throws IOException, SQLException {
    try (TestConnection db = TestConnection.openInMemory()) {
      runSqlExamples("calcite-sql", db);
      runSqlExamples("calcite", db);
    }
    try (TestConnection backup = TestConnection.open("file:" + directory.resolve("shop.db"))) {
      assertThat(backup.queryText("SELECT COUNT(*) FROM sale")).isEqualTo("3");
    }
  }

  @Test
  void viewExamplesMaterializeJdbcSource() throws IOException, SQLException {
    List<String> models = readExamples("calcite-views", "json");
    Path sourceModel = Files.writeString(directory.resolve("model.json"), models.get(0));
    Path combinedModel = Files.writeString(directory.resolve("both.json"), models.get(1));
    try (TestConnection erp = new TestConnection(DriverManager.getConnection("jdbc:h2:mem:erp"))) {
      erp.executeAll(
          "CREATE TABLE customer(id INT, email VARCHAR(40), active BOOLEAN)",
          "INSERT INTO customer SELECT x, x || '@example.org', TRUE FROM SYSTEM_RANGE(1, 99)",
          "INSERT INTO customer VALUES (0, 'ann@example.org', TRUE)");
      try (TestConnection db =
          TestConnection.open("file:" + directory.resolve("copy.db") + ";model=" + sourceModel)) {
        runSqlExamples("calcite-views", db);
      }
      for (int connectionIndex = 0; connectionIndex < 2; connectionIndex++) {
        try (TestConnection db =
            new TestConnection(
                DriverManager.getConnection("jdbc:calcite:model=" + combinedModel))) {
          String query = "SELECT id FROM fast.buyer WHERE email = 'ann@example.org'";
          assertThat(db.queryText(query)).isEqualTo("0");
          assertThat(db.explainPlan(query)).contains("index=[BUYER_EMAIL]");
        }
        erp.executeAll("DELETE FROM customer");
      }
    }
  }

  @Test
  void javaViewExampleCreatesAndRefreshesView() throws SQLException {
    Table csv = new MaterializedViewTest.LineSourceTable(100, i -> i + ",plant " + i);
    Instant refreshed;
    SchemaPlus sources = Frameworks.createRootSchema(true);
    sources.add("PLANTS", csv);
    try (LeafchainDatabase database = LeafchainDatabase.open("mem:nursery")) {
      database.define(
          sources,
          "CREATE MATERIALIZED VIEW plant AS SELECT CAST(id AS INT) AS id, name FROM plants",
          "CREATE INDEX plant_name ON plant(name)");
      database.define(sources, "REFRESH MATERIALIZED VIEW plant");
      refreshed = database.refreshedAt("PLANT");
    }
    try (TestConnection db = TestConnection.open("mem:nursery")) {
      assertThat(db.explainAnalyze("SELECT id FROM plant WHERE name = 'plant 7'"))
          .contains("entries=[1]");
      assertThat(db.unwrapLeafchain().refreshedAt("PLANT")).isEqualTo(refreshed);
    }
  }

  static RelNode applyPushdownRules(RelNode query) {
    HepPlanner planner =
        new HepPlanner(HepProgram.builder().addRuleClass(RelOptRule.class).build());
    LeafchainDatabase.addRules(planner);
    planner.setRoot(query);
    RelNode pushed = planner.findBestExp();
    assertThat(RelOptUtil.toString(pushed)).startsWith("LeafchainScan");
    return pushed;
  }

  @Test
  void modelFileExampleExposesIndexedTables() throws IOException, SQLException {
    Path model =
        Files.writeString(
            directory.resolve("model.json"), readExamples("calcite-embedding", "json").get(0));
    try (TestConnection calcite =
            new TestConnection(DriverManager.getConnection("jdbc:calcite:model=" + model));
        TestConnection leafchain = TestConnection.open("file:" + directory.resolve("forest.db"))) {
      leafchain.executeAll("INSERT INTO tree VALUES (2, 'ель'), (3, 'oak')");
      assertThat(calcite.queryText("SELECT * FROM tree")).isEqualTo("2,ель;3,oak");

      leafchain.executeAll("CREATE TABLE wish(name VARCHAR(20))");
      Oracle.addTable(calcite, leafchain, "WISH", List.<Object[]>of(new Object[] {"oak"}));
      leafchain.executeAll("DROP TABLE wish");
      leafchain.executeBatch(
          "INSERT INTO tree VALUES (?, ?)", 5000, i -> new Object[] {i + 10, "t" + i});
      String join = "SELECT t.id FROM wish w JOIN tree t ON t.name = w.name";
      assertThat(calcite.queryText(join)).isEqualTo("3");
      assertThat(calcite.explainPlan(join)).contains("LeafchainIndexJoin", "TREE_NAME");

      String inListItems =
          IntStream.range(0, 30).mapToObj(String::valueOf).collect(Collectors.joining(", "));
      assertThat(calcite.explainPlan("SELECT name FROM tree WHERE id IN (" + inListItems + ")"))
          .contains("ranges=[ID = $cor");
      assertThat(calcite.readRows("SELECT name FROM tree WHERE id IN (" + inListItems + ")"))
          .hasSize(22);
    }
  }

  @Test
  void driverQueriesModelTablesWithLocalTables() throws IOException, SQLException {
    Path model =
        Files.writeString(
            directory.resolve("model.json"), readExamples("calcite-embedding", "json").get(0));
    try (TestConnection db = TestConnection.open("mem:;model=" + model)) {
      db.executeAll(
          "CREATE TABLE seen(id INT)",
          "INSERT INTO tree VALUES (1, 'ель')",
          "INSERT INTO public.seen SELECT id FROM tree");
      assertThat(db.queryText("SELECT name FROM tree JOIN public.seen USING (id)"))
          .isEqualTo("ель");
      db.connection.setAutoCommit(false);
      assertThat(db.expectFailure("DELETE FROM tree").getMessage())
          .contains("cannot be rolled back");
    }
  }
}
