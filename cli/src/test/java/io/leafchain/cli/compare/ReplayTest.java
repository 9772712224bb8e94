package io.leafchain.cli.compare;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.ChildJvm;
import io.leafchain.cli.CommandRun;
import io.leafchain.cli.compare.report.Report;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.UUID;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.AvailableSettings;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Replay of H2's trace files. A correct replay has no row-count mismatches. */
class ReplayTest {
  private static final Logger HIBERNATE_LOGGER = Logger.getLogger("org.hibernate");
  private static final String ENTRY_HEADER = "2024-01-01 10:00:00.000000Z jdbc[3]: \n";

  @TempDir Path directory;

  @Entity(name = "Pet")
  public static class Pet {
    @Id @GeneratedValue Long id;
    String name;
    LocalDate born;
  }

  @Test
  void replaysHibernateTrace() throws IOException {
    HIBERNATE_LOGGER.setLevel(Level.SEVERE);
    Configuration configuration = new Configuration().addAnnotatedClass(Pet.class);
    configuration.setProperty(AvailableSettings.JAKARTA_JDBC_URL, getUrl(2));
    configuration.setProperty(AvailableSettings.JAKARTA_JDBC_USER, "sa");
    configuration.setProperty(AvailableSettings.HBM2DDL_AUTO, "create");
    try (SessionFactory sessionFactory = configuration.buildSessionFactory()) {
      for (int i = 0; i < 20; i++) {
        Pet pet = new Pet();
        pet.name = "Zoë " + i;
        sessionFactory.inTransaction(session -> session.persist(pet));
        sessionFactory.inTransaction(session ->
            session
                    .createQuery("from Pet where name = ?1", Pet.class)
                    .setParameter(1, pet.name)
                    .getSingleResult()
                    .born =
                LocalDate.of(2020, 1, 1));
      }
    }
    byte[] originalBytes = Files.readAllBytes(getDatabaseFile());
    Path htmlReport = directory.resolve("page.html");
    Report report = replayTrace(0, getDatabaseFile(), "--html", htmlReport);
    assertReplayMatchesTrace(report);
    Report.QueryResult selectByName = findStatement(report, "p1_0.name=?");
    assertThat(selectByName.count()).isEqualTo(20);
    assertThat(selectByName.runs())
        .allMatch(run -> run.rows() == 1 && run.plan().contains("tableScan"));
    assertThat(findStatement(report, "update Pet").count()).isEqualTo(20);
    assertThat(report.queries()).map(query -> -query.getMaxTotalNanos()).isSorted();
    assertThat(report.tables()).map(Report.Table::rows).containsExactly(20L);
    assertThat(Files.readString(htmlReport))
        .containsSubsequence(
            "<h1>", "plain H2 (ratio", "noise ±", "against h2-default", "Plan on h2-leafchain");
    assertThat(getDatabaseFile()).hasBinaryContent(originalBytes);
  }

  static Stream<Path> listH2Jars() throws Exception {
    Path currentJar =
        Path.of(org.h2.Driver.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    try (Stream<Path> olderJars = Files.list(Path.of("target/older-h2"))) {
      return Stream.concat(olderJars.toList().stream(), Stream.of(currentJar));
    }
  }

  @ParameterizedTest
  @MethodSource("listH2Jars")
  void replaysParametersTransactionsAndDdlOfEachH2Version(Path jar) throws Exception {
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {jar.toUri().toURL()}, ClassLoader.getPlatformClassLoader())) {
      Driver driver = (Driver) loader.loadClass("org.h2.Driver").getConstructor().newInstance();
      try (Connection connection =
          driver.connect(getUrl(2) + ";MODE=MySQL;DB_CLOSE_ON_EXIT=FALSE", new Properties())) {
        executeSql(
            connection,
            "CREATE TABLE t(a VARCHAR, b NUMERIC(5, 2), c UUID, d VARBINARY, e INT ARRAY)");
        executeSql(connection, "CREATE INDEX ta ON t(a)");
        executeSql(connection, "ALTER TABLE t ADD f JAVA_OBJECT");
        connection.setAutoCommit(false);
        Object[] row = {
          "é'\\, 2: }\n",
          new BigDecimal("-1.50"),
          new UUID(1, 2),
          new byte[] {7},
          new Object[] {1, 2},
          new ArrayList<>()
        };
        executeSql(connection, "INSERT INTO t\nVALUES (?, ?, ?, ?, ?, ?)", row);
        connection.commit();
        executeSql(connection, "DELETE FROM t WHERE a <> ?", "");
        connection.rollback();
        executeSql(
            connection,
            "SELECT * FROM t WHERE a = CONCAT(?, CHAR(10)) AND b = -1.5 AND e[2] = ?",
            "é'\\, 2: }",
            2);
      }
    }
    Report report = replayTrace(0);
    assertReplayMatchesTrace(report);
    assertThat(findStatement(report, "SELECT *").runs())
        .allMatch(run -> run.rows() == 1 && run.indexes().equals(List.of("TA")));
    assertThat(report.workload().skipped())
        .anyMatch(skipped -> skipped.reason().contains("ALTER TABLE"));
  }

  @Test
  void replaysMultipleConnectionsAndAutocommitAtTraceLevel3() throws SQLException {
    try (Connection firstConnection = DriverManager.getConnection(getUrl(3));
        Connection secondConnection = DriverManager.getConnection(getUrl(3))) {
      executeSql(firstConnection, "CREATE TABLE t(id INT PRIMARY KEY, n INT)");
      executeSql(firstConnection, "INSERT INTO t VALUES (1, 0)");
      firstConnection.setAutoCommit(false);
      executeSql(firstConnection, "INSERT INTO t VALUES (2, 0)");
      executeSql(secondConnection, "SELECT * FROM t");
      firstConnection.rollback();
      executeSql(secondConnection, "UPDATE t SET n = 1");
    }
    assertReplayMatchesTrace(replayTrace(0));
  }

  @Test
  void infersAutocommitFromPauseOrWriteByOtherConnection() throws IOException {
    String laterHeader = ENTRY_HEADER.replace(":00.", ":02.");
    Files.writeString(
        getTraceFile(),
        ENTRY_HEADER
            + "/*SQL */CREATE TABLE t(n INT);\n"
            + (ENTRY_HEADER + "/*SQL #:1*/INSERT INTO t VALUES (1);\n")
            + (laterHeader + "/*SQL #:1*/DELETE FROM t;\n" + laterHeader + "/*SQL */ROLLBACK;\n")
            + (laterHeader + "/*SQL #:1*/UPDATE t SET n = 2;\n")
            + (laterHeader.replace("[3]", "[4]") + "/*SQL #:1*/UPDATE t SET n = 3 WHERE n > 0;\n")
            + (laterHeader + "/*SQL */COMMIT;\n"));
    assertReplayMatchesTrace(replayTrace(0));
  }

  @Test
  void flagsOnlyNondeterministicStatementsAndReadsOfTheirData() throws SQLException {
    try (Connection connection = DriverManager.getConnection(getUrl(2))) {
      executeSql(connection, "CREATE TABLE t(n INT, token UUID DEFAULT RANDOM_UUID())");
      executeSql(connection, "CREATE TABLE u(x DOUBLE)");
      executeSql(connection, "CREATE VIEW v AS SELECT * FROM u");
      executeSql(connection, "INSERT INTO t(n) VALUES (1)");
      executeSql(connection, "INSERT INTO u VALUES (RAND())");
      for (String query : List.of("* FROM t", "n, 'RAND()' FROM t", "* FROM v", "NOW()")) {
        executeSql(connection, "SELECT " + query);
      }
    }
    assertThat(replayTrace(0).queries())
        .filteredOn(Report.QueryResult::byChance)
        .map(Report.QueryResult::sql)
        .containsExactlyInAnyOrder(
            "INSERT INTO u VALUES (RAND())", "SELECT * FROM t", "SELECT * FROM v", "SELECT NOW()");
  }

  @Test
  void accessesNoFileOutsideDatabaseCopies() throws Exception {
    Path externalDirectory = Files.createDirectory(directory.resolve("outside"));
    String linkedUrl = "jdbc:h2:" + externalDirectory + "/other";
    try (Connection linkedConnection = DriverManager.getConnection(linkedUrl)) {
      executeSql(linkedConnection, "CREATE TABLE far(n INT)");
    }
    try (Connection connection = DriverManager.getConnection(getUrl(2))) {
      for (String sql :
          List.of(
              "CREATE TABLE IF NOT EXISTS t(n INT)",
              "INSERT INTO t VALUES (1)",
              "CREATE LINKED TABLE far('', '" + linkedUrl + "', '', '', 'FAR')",
              "INSERT INTO far VALUES (1)",
              "BACKUP TO '%s/b.zip'",
              "SCRIPT TO '%s/s.sql'",
              "CALL CSVWRITE('%s/t.csv', 'TABLE t')",
              "SELECT * FROM CSVREAD('%s/t.csv')",
              "EXECUTE IMMEDIATE 'BACKUP TO ''%s/e.zip'''",
              "CREATE OR REPLACE VIEW v AS SELECT FILE_WRITE(X'00', '%s/v') w FROM t",
              "SELECT * FROM v",
              "CREATE TABLE filled AS SELECT * FROM v",
              "DROP TABLE filled",
              "DROP TABLE far")) {
        executeSql(connection, sql.formatted(externalDirectory));
      }
    }
    try (Stream<Path> files = Files.list(externalDirectory)) {
      for (Path file : files.toList()) {
        Files.delete(file);
      }
    }
    Report report = replayTrace(0, getDatabaseFile());
    assertThat(externalDirectory).isEmptyDirectory();
    assertThat(report.workload().skipped())
        .anyMatch(skipped -> skipped.reason().contains("outside") && skipped.lines() >= 7);
  }

  @Test
  void reportsTruncatedOrInvalidTraceFile() throws IOException {
    String completeEntry = ENTRY_HEADER + "/*SQL #:1*/SELECT 1;\n";
    for (String truncatedEntry :
        List.of("2024-01", ENTRY_HEADER, ENTRY_HEADER + "/*SQL l:8*/SELECT ? {1: 'a;")) {
      Files.writeString(getTraceFile(), completeEntry + truncatedEntry);
      CommandRun run = CompareRunner.runCompare("--trace", getTraceFile());
      assertThat(run.stdout())
          .startsWith("With Leafchain, this workload is")
          .contains("is cut off or damaged at line 3");
    }
    for (String[] contentAndMessage :
        new String[][] {
          {"", "is empty"},
          {"a,b\n1,2\n", "not a trace of H2"},
          {"\0".repeat(99_999), "not a trace"},
          {ENTRY_HEADER, "no whole statement"}
        }) {
      Files.writeString(getTraceFile(), contentAndMessage[0]);
      CommandRun run = CompareRunner.runCompare("--trace", getTraceFile());
      assertThat(run.stderr()).contains(contentAndMessage[1], "TRACE_LEVEL_FILE=2");
      assertThat(run.exitCode()).isEqualTo(2);
    }
  }

  @Test
  void readsRotatedTraceFileFirst() throws IOException {
    Files.writeString(
        directory.resolve("db.trace.db.old"), ENTRY_HEADER + "/*SQL */CREATE TABLE t(n INT);\n");
    Files.writeString(getTraceFile(), ENTRY_HEADER + "/*SQL */SELECT * FROM t;\n");
    Report report = replayTrace(0);
    assertReplayMatchesTrace(report);
    assertThat(report.workload().notes()).anyMatch(note -> note.contains("TRACE_MAX_FILE_SIZE"));
  }

  /** A script that inserts a random UUID simulates an engine that writes incorrect data. */
  @Test
  void acceptsDmlAsQueryAndDetectsDivergedTables() throws IOException {
    Path csv = Files.writeString(directory.resolve("t.csv"), "n\n1\n2\n");
    Report report =
        CompareRunner.runAndParseReport(
            0,
            csv,
            "--index",
            "n",
            "--query",
            "DELETE FROM t WHERE n = 1",
            "--query",
            "SELECT * FROM t");
    assertThat(findStatement(report, "SELECT").runs()).allMatch(run -> run.rows() == 1);
    assertThat(findStatement(report, "DELETE").runs()).allMatch(run -> run.indexes().size() == 1);
    Path script =
        Files.writeString(
            directory.resolve("s.sql"),
            "CREATE TABLE u(a UUID); CREATE TABLE w(n INT); INSERT INTO u VALUES UUID()");
    CommandRun run =
        CompareRunner.runCompare(script, "--query", "INSERT INTO w VALUES 1", "--query", "TABLE u");
    assertThat(run.stdout()).contains("these tables differ: u.", "MISMATCH at statement 2");
    assertThat(run.exitCode()).isEqualTo(1);
  }

  @Test
  @Tag("long")
  @Timeout(900)
  void streamsTraceLargerThanHeap() throws Exception {
    String padding = "x".repeat(60);
    try (Writer writer = Files.newBufferedWriter(getTraceFile())) {
      writer.write(
          ENTRY_HEADER + "/*SQL */CREATE TABLE t AS SELECT X n, 0 m FROM SYSTEM_RANGE(0, 999);\n");
      writer.write(ENTRY_HEADER + "/*SQL */CREATE INDEX tn ON t(n);\n");
      for (int i = 0; i < 1_000_000; i++) {
        String sql =
            i % 10 == 0 ? "UPDATE t SET m = %d WHERE n = %d" : "SELECT %d FROM t WHERE n = %d";
        writer.write(
            ENTRY_HEADER
                + "/*SQL #:1*/"
                + sql.formatted(i, i % 1000)
                + " /* "
                + padding
                + " */;\n");
      }
    }
    CommandRun run =
        new ChildJvm(directory, List.of("-Xmx128m"), Duration.ofMinutes(14))
            .runCommand("", "compare", "--trace", getTraceFile(), "--time", 0);
    assertThat(Files.size(getTraceFile())).isGreaterThan(128 << 20);
    assertThat(run.stdout())
        .as(run.stderr())
        .contains("1,000,002 statements took", "The answers agree", "SELECT ? FROM t WHERE n = ?");
  }

  private static void assertReplayMatchesTrace(Report report) {
    assertThat(report.queries()).flatMap(Report.QueryResult::notes).isEmpty();
    assertThat(report.workload().drifted()).isZero();
  }

  private static Report.QueryResult findStatement(Report report, String sqlFragment) {
    return report.queries().stream()
        .filter(query -> query.sql().contains(sqlFragment))
        .findFirst()
        .orElseThrow();
  }

  private Report replayTrace(int expectedExitCode, Object... extraArguments) {
    return CompareRunner.runAndParseReport(
        expectedExitCode,
        Stream.concat(
                Stream.of("--trace", getTraceFile(), "--no-advice"), Stream.of(extraArguments))
            .toArray());
  }

  static void executeSql(Connection connection, String sql, Object... parameters)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < parameters.length; i++) {
        statement.setObject(i + 1, parameters[i]);
      }
      statement.execute();
    }
  }

  private String getUrl(int traceLevel) {
    return "jdbc:h2:" + directory + "/db;TRACE_LEVEL_FILE=" + traceLevel;
  }

  private Path getDatabaseFile() {
    return directory.resolve("db.mv.db");
  }

  private Path getTraceFile() {
    return directory.resolve("db.trace.db");
  }
}
