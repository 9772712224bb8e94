package io.leafchain.project;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.leafchain.calcite.IndexSummary;
import io.leafchain.calcite.LeafchainConnection;
import io.leafchain.cli.CommandRun;
import io.leafchain.core.file.PageFile;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.h2.LeafchainFunctions;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that a release wrote open without data loss, and are writable. */
class ReleasedFilesTest {
  private static final List<String> INDEXED_COLUMNS =
      List.of("name", "stamp", "price", "weight", "made", "seen", "code");

  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"f918fc2", "d1c8b80"})
  void opensReleasedPageFile(String release) throws IOException {
    Path path = copyReleasedFile(release, SampleFiles.PAGE_FILE);
    try (PageFile file = PageFile.open(path)) {
      file.check();
      assertThat(file.treeNames())
          .containsExactlyInAnyOrderElementsOf(SampleFiles.TREE_OPTIONS.keySet());
      SampleFiles.TREE_OPTIONS.forEach((name, options) -> {
        BPlusTree tree = file.tree(name, options);
        assertThat(tree.statistics().height()).isGreaterThan(1);
        assertThat(SampleFiles.asStringMap(tree))
            .containsExactlyEntriesOf(SampleFiles.generateEntries(name));
      });
      SampleFiles.asStringMap(file.tree("bstar")).put("new", "entry");
      file.commit();
    }
    try (PageFile file = PageFile.open(path)) {
      file.check();
      assertThat(SampleFiles.asStringMap(file.tree("bstar")))
          .containsAllEntriesOf(SampleFiles.generateEntries("bstar"))
          .containsEntry("new", "entry");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"f918fc2", "d1c8b80"})
  void opensReleasedCalciteDatabase(String release) throws Exception {
    copyReleasedFile(release, SampleFiles.CALCITE_FILE);
    try (Connection connection = SampleFiles.connectToCalcite(directory)) {
      assertContainsAllRows(connection, "EXPLAIN PLAN FOR ");
      assertCalciteIndexesConsistent(connection, SampleFiles.generateItems().size());
      insertItem(connection);
    }
    try (Connection connection = SampleFiles.connectToCalcite(directory)) {
      assertCalciteIndexesConsistent(connection, SampleFiles.generateItems().size() + 1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"f918fc2", "d1c8b80"})
  void opensReleasedH2FileWithoutRebuildingIndexes(String release) throws Exception {
    copyReleasedFile(release, SampleFiles.H2_FILE);
    try (Connection connection = SampleFiles.connectToH2(directory)) {
      assertContainsAllRows(connection, "EXPLAIN ");
      assertStoredH2IndexesConsistent(connection, SampleFiles.generateItems().size());
      insertItem(connection);
    }
    try (Connection connection = SampleFiles.connectToH2(directory)) {
      assertStoredH2IndexesConsistent(connection, SampleFiles.generateItems().size() + 1);
    }
  }

  /**
   * Format 1 of the unsafe-open check made plain H2 2.6 reject a backup with no open transaction.
   */
  @Test
  void unsafeOpenCheckIsMigratedAtFirstStartup() throws Exception {
    Path file = copyReleasedFile("d1c8b80", SampleFiles.H2_FILE);
    try (Connection connection = SampleFiles.connectToH2(directory);
        Statement statement = connection.createStatement()) {
      insertItem(connection);
      statement.execute("CHECKPOINT");
      Files.copy(file, directory.resolve("idle.mv.db"));
      connection.setAutoCommit(false);
      statement.execute("DELETE FROM note; CHECKPOINT");
      Files.copy(file, directory.resolve("busy.mv.db"));
    }
    try (Connection plainConnection =
        DriverManager.getConnection("jdbc:h2:" + directory.resolve("idle"))) {
      assertThat(executeQuery(plainConnection, "SELECT id FROM item WHERE name = 'new'"))
          .containsExactly(List.of(0));
    }
    assertThatExceptionOfType(SQLException.class)
        .isThrownBy(() -> DriverManager.getConnection("jdbc:h2:" + directory.resolve("busy")))
        .withMessageContaining("unfinished transactions");
  }

  @Test
  void crashedFileOfOldestH2RetainsAllRowsAfterLeaveCommand() throws Exception {
    copyReleasedFile("d1c8b80", SampleFiles.CRASHED_H2_FILE);
    String url = "jdbc:h2:" + directory.resolve("crashed");
    CommandRun leaveRun = CommandRun.execute("leave", url, "--user", "sa");
    assertThat(leaveRun.exitCode()).as(leaveRun.stderr()).isZero();
    URL[] oldestH2ClassPath = {Path.of("target/older-h2/h2-2.3.232.jar").toUri().toURL()};
    Properties credentials = new Properties();
    credentials.setProperty("user", "sa");
    try (URLClassLoader loader =
            new URLClassLoader(oldestH2ClassPath, ClassLoader.getPlatformClassLoader());
        Connection connection =
            loader
                .loadClass("org.h2.Driver")
                .asSubclass(Driver.class)
                .getConstructor()
                .newInstance()
                .connect(url, credentials)) {
      assertContainsAllRows(connection, "EXPLAIN ");
      insertItem(connection);
    }
  }

  private static void assertCalciteIndexesConsistent(Connection connection, int expectedRowCount)
      throws SQLException {
    LeafchainConnection leafchain = connection.unwrap(LeafchainConnection.class);
    for (IndexSummary index : leafchain.indexes()) {
      assertThat(leafchain.checkIndex(index.name())).as(index.name()).isEmpty();
    }
    assertThat(leafchain.indexes())
        .filteredOn(index -> index.table().equals("ITEM"))
        .hasSize(SampleFiles.INDEXES.size() + 1)
        .allMatch(index -> index.statistics().entries() == expectedRowCount)
        .allMatch(index -> index.statistics().height() > 1);
  }

  private static void assertStoredH2IndexesConsistent(Connection connection, long expectedRowCount)
      throws SQLException {
    assertThat(readRows(LeafchainFunctions.check(connection), "OK"))
        .hasSize(SampleFiles.INDEXES.size() + 1)
        .containsOnly(List.of(true));
    assertThat(
            readRows(
                LeafchainFunctions.indexes(connection),
                "TABLE_NAME",
                "ENTRIES",
                "HEIGHT",
                "REBUILT"))
        .containsOnly(List.of("ITEM", expectedRowCount, 2, false), List.of("NOTE", 40L, 1, false));
  }

  /** Scans both tables, and looks up each item through each index. */
  private static void assertContainsAllRows(Connection connection, String explainPrefix)
      throws SQLException {
    List<List<Object>> items = SampleFiles.generateItems();
    assertThat(formatRows(executeQuery(connection, "SELECT * FROM item ORDER BY id")))
        .isEqualTo(formatRows(items));
    assertThat(executeQuery(connection, "SELECT * FROM note WHERE item >= 0 ORDER BY item"))
        .isEqualTo(SampleFiles.generateNotes());
    for (String columnName : INDEXED_COLUMNS) {
      int columnIndex = INDEXED_COLUMNS.indexOf(columnName) + 1;
      String sql = "SELECT id FROM item WHERE " + columnName + " = ?";
      try (PreparedStatement plan = connection.prepareStatement(explainPrefix + sql);
          PreparedStatement lookup = connection.prepareStatement(sql)) {
        if (plan.getParameterMetaData().getParameterCount() > 0) {
          plan.setObject(1, items.get(0).get(columnIndex));
        }
        assertThat(readRows(plan.executeQuery()).toString())
            .contains("BY_" + columnName.toUpperCase(Locale.ROOT));
        for (List<Object> item : items) {
          Object value = item.get(columnIndex);
          lookup.setObject(1, value);
          assertThat(readRows(lookup.executeQuery()))
              .containsExactlyInAnyOrderElementsOf(
                  items.stream()
                      .filter(otherItem ->
                          value != null && Objects.deepEquals(value, otherItem.get(columnIndex)))
                      .map(otherItem -> otherItem.subList(0, 1))
                      .toList());
        }
      }
    }
  }

  private static void insertItem(Connection connection) throws SQLException {
    try (PreparedStatement insert =
        connection.prepareStatement("INSERT INTO item(id, name, sold) VALUES (0, ?, TRUE)")) {
      insert.setObject(1, SampleFiles.generateItems().get(0).get(1));
      assertThatExceptionOfType(SQLException.class)
          .isThrownBy(insert::executeUpdate)
          .matches(exception -> exception.getSQLState().equals("23505"));
      insert.setString(1, "new");
      insert.executeUpdate();
    }
  }

  private static List<List<Object>> executeQuery(Connection connection, String sql)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      return readRows(statement.executeQuery());
    }
  }

  /** Returns the values of {@code columns}, or of all columns if it is empty. */
  private static List<List<Object>> readRows(ResultSet resultSet, String... columns)
      throws SQLException {
    List<List<Object>> rows = new ArrayList<>();
    try (resultSet) {
      int columnCount =
          columns.length > 0 ? columns.length : resultSet.getMetaData().getColumnCount();
      while (resultSet.next()) {
        List<Object> row = new ArrayList<>();
        for (int i = 0; i < columnCount; i++) {
          row.add(
              columns.length > 0 ? resultSet.getObject(columns[i]) : resultSet.getObject(i + 1));
        }
        rows.add(row);
      }
    }
    return rows;
  }

  private static List<String> formatRows(List<List<Object>> rows) {
    return rows.stream().map(row -> Arrays.deepToString(row.toArray())).toList();
  }

  private Path copyReleasedFile(String release, String fileName) throws IOException {
    try (InputStream input = getClass().getResourceAsStream(release + "/" + fileName)) {
      Files.copy(input, directory.resolve(fileName));
    }
    return directory.resolve(fileName);
  }
}
