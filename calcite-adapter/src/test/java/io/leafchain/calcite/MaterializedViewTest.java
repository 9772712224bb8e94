package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.BufferedReader;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Date;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.ReflectiveSchema;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.tools.Frameworks;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MaterializedViewTest {
  @TempDir Path directory;

  /**
   * Like a CSV file, this table supports only sequential scans, and splits each line as it is read.
   */
  public static final class LineSourceTable extends AbstractTable implements ScannableTable {
    volatile int lineCount;
    volatile IntFunction<String> lineGenerator;

    LineSourceTable(int lineCount, IntFunction<String> lineGenerator) {
      this.lineCount = lineCount;
      this.lineGenerator = lineGenerator;
    }

    @Override
    public RelDataType getRowType(RelDataTypeFactory typeFactory) {
      return typeFactory
          .builder()
          .add("ID", SqlTypeName.VARCHAR)
          .add("NAME", SqlTypeName.VARCHAR)
          .build();
    }

    @Override
    public Enumerable<Object[]> scan(DataContext context) {
      Iterable<Object[]> rows =
          () ->
              IntStream.range(0, lineCount)
                  .mapToObj(lineGenerator)
                  .map(text -> (Object[]) text.split(",", -1))
                  .iterator();
      return Linq4j.asEnumerable(rows);
    }
  }

  private static final String CREATE_VIEW =
      "CREATE MATERIALIZED VIEW IF NOT EXISTS v AS SELECT CAST(id AS INT) AS id, name FROM lines";

  private static TestConnection openWithSource(String location, LineSourceTable sourceTable)
      throws SQLException {
    TestConnection db = TestConnection.open(location);
    db.connection.unwrap(CalciteConnection.class).getRootSchema().add("LINES", sourceTable);
    return db;
  }

  @Test
  void viewIsIndexedReadOnlySnapshotUntilRefresh() throws Exception {
    LineSourceTable sourceTable = new LineSourceTable(2000, i -> i + ",old" + i);
    try (TestConnection db = openWithSource("mem:", sourceTable)) {
      db.executeAll(CREATE_VIEW, CREATE_VIEW, "CREATE UNIQUE INDEX v_name ON v(name)");
      Instant creationTime = db.unwrapLeafchain().refreshedAt("V");
      sourceTable.lineGenerator = i -> i + ",new" + i;
      String query = "SELECT id FROM v WHERE name = ?";
      assertThat(db.explainAnalyze(query, "old7")).contains("index=[V_NAME]", "entries=[1]");
      assertThat(db.queryText("SELECT name FROM lines WHERE id = '7'"))
          .as("the source")
          .isEqualTo("new7");
      Thread.sleep(2);
      db.executeAll("REFRESH MATERIALIZED VIEW v");
      assertThat(db.queryText(query, "new7") + db.queryText(query, "old7")).isEqualTo("7");
      assertThat(db.unwrapLeafchain().refreshedAt("V")).isAfter(creationTime);
      db.checkIndexes();
      for (String sql :
          new String[] {
            "DELETE FROM v",
            "UPDATE v SET id = 1",
            "INSERT INTO v VALUES (1, 'a')",
            "TRUNCATE TABLE v",
            "DROP TABLE v"
          }) {
        assertThat(db.expectSqlState(sql)).as(sql).isEqualTo("42809");
      }
      assertThat(
              TestConnection.readRows(db.connection.getMetaData().getTables(null, null, "V", null))
                  .get(0))
          .contains("MATERIALIZED VIEW");
      db.executeAll("DROP MATERIALIZED VIEW v", "DROP MATERIALIZED VIEW IF EXISTS v");
      assertThat(db.unwrapLeafchain().indexes()).isEmpty();
    }
  }

  @Test
  void readersSeeOldRowsUntilRefreshCommits() throws SQLException {
    LineSourceTable sourceTable = new LineSourceTable(3000, i -> i + ",old");
    String location = "file:" + directory.resolve("db");
    try (TestConnection db = openWithSource(location, sourceTable);
        TestConnection reader = TestConnection.open(location);
        Statement readerStatement = reader.connection.createStatement()) {
      db.executeAll(CREATE_VIEW, "CREATE INDEX ON v(name)");
      ResultSet openResultSet = readerStatement.executeQuery("SELECT name FROM v");
      sourceTable.lineGenerator =
          i -> {
            if (i % 1000 == 999) {
              assertThat(countRowsByName(reader, "old")).isEqualTo("3000");
            }
            return i + ",new";
          };
      db.executeAll("REFRESH MATERIALIZED VIEW v");
      assertThat(countRowsByName(reader, "new")).isEqualTo("3000");
      assertThat(TestConnection.readRows(openResultSet)).hasSize(3000).containsOnly("old");
    }
  }

  private static String countRowsByName(TestConnection db, String name) {
    try {
      return db.queryText("SELECT COUNT(*) FROM v WHERE name = ?", name);
    } catch (SQLException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void failedRefreshPreservesOldRows() throws SQLException {
    LineSourceTable sourceTable = new LineSourceTable(3000, i -> i + ",old");
    try (TestConnection db = openWithSource("mem:", sourceTable)) {
      db.executeAll(CREATE_VIEW, "CREATE UNIQUE INDEX ON v(id)");
      Instant creationTime = db.unwrapLeafchain().refreshedAt("V");
      sourceTable.lineGenerator = i -> (i == 2500 ? "oops" : i) + ",new";
      assertThat(db.expectSqlState("REFRESH MATERIALIZED VIEW v")).isEqualTo("22018");
      sourceTable.lineGenerator = i -> i / 2 + ",new";
      assertThat(db.expectSqlState("REFRESH MATERIALIZED VIEW v")).isEqualTo("23505");
      assertThat(countRowsByName(db, "old")).isEqualTo("3000");
      assertThat(db.unwrapLeafchain().refreshedAt("V")).isEqualTo(creationTime);
      db.checkIndexes();
    }
  }

  @Test
  void rejectsInvalidViewDefinitionsAndRefreshes() throws SQLException {
    try (TestConnection db =
        TestConnection.openInMemory()
            .executeAll("CREATE TABLE t(n INT)", "CREATE MATERIALIZED VIEW v AS SELECT * FROM t")) {
      String createPrefix = "CREATE MATERIALIZED VIEW w AS ";
      assertThat(db.expectSqlState(createPrefix + "SELECT n, n FROM t")).isEqualTo("42S21");
      assertThat(db.expectSqlState(createPrefix + "SELECT ARRAY[n] FROM t")).isEqualTo("0A000");
      assertThat(db.expectSqlState(createPrefix + "SELECT n FROM t WHERE n = ?"))
          .isEqualTo("42000");
      assertThat(db.expectSqlState(createPrefix + "DELETE FROM t")).isEqualTo("42000");
      assertThat(db.expectSqlState("REFRESH MATERIALIZED VIEW t")).isEqualTo("42809");
      db.executeAll("DROP TABLE t");
      assertThat(db.expectFailure("REFRESH MATERIALIZED VIEW v").getMessage())
          .contains("'T' not found");
      db.executeAll("CREATE TABLE t(n VARCHAR)");
      assertThat(db.expectFailure("REFRESH MATERIALIZED VIEW v").getMessage())
          .contains("now gives");
    }
  }

  @Test
  void viewOfJdbcSourcePreservesValuesAndIsReadableWithoutModel() throws Exception {
    String location = "file:" + directory.resolve("db");
    String sourceUrl = "jdbc:h2:mem:source";
    Path model =
        Files.writeString(
            directory.resolve("model.json"),
            """
            {"version": "1.0", "schemas": [{"name": "ERP", "type": "jdbc", "jdbcUrl": "%s", "jdbcSchema": "PUBLIC"}]}
            """
                .formatted(sourceUrl));
    String expectedRows =
        "1,ель,a  ,12345678901234567890123.45,2024-02-29,2024-03-31 02:30:00.250,01:02:03,0.5,true,01ff;2,null,null,null,null,null,null,null,null,null";
    try (TestConnection h2 = new TestConnection(DriverManager.getConnection(sourceUrl));
        TestConnection db = TestConnection.open(location + ";model=" + model)) {
      h2.executeAll(
          "CREATE TABLE t(id BIGINT, s VARCHAR(9), c CHAR(3), n DECIMAL(30,2), d DATE, ts TIMESTAMP, tm TIME, f DOUBLE, b BOOLEAN, x VARBINARY(2))",
          "INSERT INTO t VALUES (1, 'ель', 'a', 12345678901234567890123.45, '2024-02-29', '2024-03-31 02:30:00.25', '01:02:03', 0.5, TRUE, X'01ff')");
      db.executeAll(
          "CREATE MATERIALIZED VIEW v AS SELECT * FROM erp.t WHERE id > 0",
          "CREATE INDEX v_n ON v(n)");
      h2.executeAll("INSERT INTO t(id) VALUES (2)");
      db.executeAll("REFRESH MATERIALIZED VIEW v");
    }
    try (TestConnection db = TestConnection.open(location)) {
      assertThat(db.queryText("SELECT * FROM v")).isEqualTo(expectedRows);
      assertThat(db.explainAnalyze("SELECT id FROM v WHERE n > 1")).contains("entries=[1]");
      assertThat(db.expectFailure("REFRESH MATERIALIZED VIEW v").getMessage())
          .contains("'ERP' not found");
    }
  }

  /** A reflective schema: its array field is a table of Java objects. */
  public static final class PlantSchema {
    public final Plant[] plants = {new Plant()};
  }

  public static final class Plant {
    public final String name = "fig";
    public final int height = 3;
    public final Date sown = Date.valueOf("2020-05-06");
    public final BigDecimal price = new BigDecimal("1.25");
  }

  @Test
  void materializesReflectiveSchema() throws SQLException {
    SchemaPlus plantSchema =
        Frameworks.createRootSchema(true).add("G", new ReflectiveSchema(new PlantSchema()));
    try (LeafchainDatabase database = LeafchainDatabase.open("mem:garden");
        TestConnection db = TestConnection.open("mem:garden")) {
      database.define(plantSchema, "CREATE MATERIALIZED VIEW v AS SELECT * FROM \"plants\"");
      assertThat(db.queryText("SELECT * FROM v")).isEqualTo("fig,3,2020-05-06,1.2500000000");
      assertThat(database.refreshedAt("V")).isEqualTo(db.unwrapLeafchain().refreshedAt("V"));
      assertThatThrownBy(() -> database.refreshedAt("W")).hasMessageContaining("not found");
      database.define("DROP MATERIALIZED VIEW v");
    }
  }

  /**
   * Refreshes a view in a loop. Each round stores its number in all rows, and prints it every
   * 20,000 rows.
   */
  static final class Refresher {
    public static void main(String[] args) throws SQLException {
      LineSourceTable sourceTable = new LineSourceTable(80_000, i -> i + ",0");
      // With cacheSize=1, a refresh flushes dirty pages to the file before it commits.
      try (TestConnection db = openWithSource("file:" + args[0] + ";cacheSize=1", sourceTable)) {
        db.executeAll(CREATE_VIEW, "CREATE INDEX ON v(id)", "CREATE INDEX ON v(id DESC, name)");
        for (int round = 1; round < 1000; round++) {
          int roundNumber = round;
          sourceTable.lineGenerator =
              i -> {
                if (i % 20_000 == 19_999) {
                  System.out.println(roundNumber);
                }
                return i + "," + roundNumber;
              };
          db.executeAll("REFRESH MATERIALIZED VIEW v");
        }
      }
    }
  }

  @Test
  void crashDuringRefreshLeavesOldOrNewView() throws Exception {
    crashAndVerify(6, 0);
  }

  @Test
  @Tag("long")
  void crashAtEveryRefreshStageLeavesOldOrNewView() throws Exception {
    for (int round = 0; round < 16; round++) {
      crashAndVerify(5 + round % 4, 15 * round);
    }
  }

  private void crashAndVerify(int linesBeforeCrash, int delayMillis) throws Exception {
    Path file = Files.createTempDirectory(directory, "kill").resolve("db");
    Process process = FileTest.startProcess("48m", Refresher.class, file);
    int round = 0;
    try (BufferedReader output = process.inputReader(StandardCharsets.UTF_8)) {
      int lineCount = 0;
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        round = Integer.parseInt(line);
        if (++lineCount == linesBeforeCrash) {
          Thread.sleep(delayMillis);
          process.toHandle().destroyForcibly();
        }
      }
    } finally {
      process.destroyForcibly().waitFor();
    }
    try (TestConnection db = TestConnection.open("file:" + file)) {
      assertThat(round).isGreaterThan(1);
      assertThat(db.queryText("SELECT name, COUNT(*) FROM v GROUP BY name"))
          .isIn((round - 1) + ",80000", round + ",80000");
      db.checkIndexes();
    }
  }

  /** Materializes, indexes and refreshes a view that is several times larger than the heap. */
  static final class LargeViewLoader {
    public static void main(String[] args) throws SQLException {
      LineSourceTable sourceTable =
          new LineSourceTable(
              3_000_000, i -> i + "," + i * 7919L % 3_000_000 + " and more".repeat(8));
      try (TestConnection db = openWithSource("file:" + args[0], sourceTable)) {
        db.executeAll(CREATE_VIEW, "CREATE INDEX ON v(name)");
        sourceTable.lineCount = 3_000_001;
        db.executeAll("REFRESH MATERIALIZED VIEW v", "BACKUP TO '" + args[0] + ".copy'");
      }
      try (TestConnection db = TestConnection.open("file:" + args[0] + ".copy")) {
        System.out.println(db.queryText("SELECT COUNT(*) FROM v"));
        System.out.println(db.queryText("SELECT id FROM v WHERE name LIKE '7919 %'"));
      }
    }
  }

  @Test
  @Tag("long")
  void materializesSourceLargerThanHeap() throws Exception {
    Path file = directory.resolve("db");
    Process process = FileTest.startProcess("96m", LargeViewLoader.class, file);
    try (BufferedReader output = process.inputReader(StandardCharsets.UTF_8)) {
      assertThat(output.lines().toList()).containsExactly("3000001", "1");
      assertThat(Files.size(file)).isGreaterThan(4 * (96L << 20));
    } finally {
      process.destroyForcibly();
    }
  }
}
