package io.leafchain.project;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.leafchain.core.file.PageFile;
import io.leafchain.core.map.Codecs;
import io.leafchain.core.map.TreeMaps;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.SplitPolicy;
import io.leafchain.core.tree.TreeOptions;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Date;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The content of each format's sample file, and the program with which a release writes them. The
 * files of earlier releases are compared with this content, so it must not change.
 */
final class SampleFiles {
  static final String PAGE_FILE = "pages.lc";
  static final String CALCITE_FILE = "calcite.lc";
  static final String H2_FILE = "h2.mv.db";
  static final String CRASHED_H2_FILE = "crashed.mv.db";
  static final String ENGINE_SETTING = ";DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine";

  static final Map<String, TreeOptions> TREE_OPTIONS =
      Map.of(
          "bstar", TreeOptions.DEFAULT, "bplus of order 8", new TreeOptions(SplitPolicy.B_PLUS, 8));

  /**
   * The indexes of {@code item}. Their leading key columns are its second column, its third, and so
   * on.
   */
  static final List<String> INDEXES =
      List.of(
          "CREATE UNIQUE INDEX by_name ON item(name)",
          "CREATE INDEX by_stamp ON item(stamp DESC)",
          "CREATE INDEX by_price ON item(price)",
          "CREATE INDEX by_weight ON item(weight)",
          "CREATE INDEX by_made ON item(made, sold DESC)",
          "CREATE INDEX by_seen ON item(seen)",
          "CREATE INDEX by_code ON item(code)");

  private SampleFiles() {}

  /**
   * Writes the three files into the directory of the first argument. With a second argument, it
   * writes only {@link #CRASHED_H2_FILE}, and halts the JVM.
   */
  public static void main(String[] arguments) throws SQLException {
    Path directory = Path.of(arguments[0]).toAbsolutePath();
    if (arguments.length > 1) {
      writeCrashedH2(directory);
    }
    writePageFile(directory);
    try (Connection connection = connectToCalcite(directory)) {
      writeTables(connection);
    }
    try (Connection connection = connectToH2(directory)) {
      writeTables(connection);
    }
  }

  static Connection connectToCalcite(Path directory) throws SQLException {
    return DriverManager.getConnection("jdbc:leafchain:file:" + directory.resolve(CALCITE_FILE));
  }

  static Connection connectToH2(Path directory) throws SQLException {
    return DriverManager.getConnection("jdbc:h2:" + directory.resolve("h2") + ENGINE_SETTING);
  }

  /** The tables, and an open transaction that has inserted, updated and deleted rows. */
  private static void writeCrashedH2(Path directory) throws SQLException {
    Connection connection =
        DriverManager.getConnection(
            "jdbc:h2:" + directory.resolve("crashed") + ENGINE_SETTING, "sa", "");
    writeTables(connection);
    connection.setAutoCommit(false);
    Statement statement = connection.createStatement();
    statement.execute("INSERT INTO item(id, name, sold) VALUES (1000, 'uncommitted', TRUE)");
    statement.execute("UPDATE item SET price = 0 WHERE MOD(id, 100) = 1");
    statement.execute("DELETE FROM note WHERE item = 3");
    statement.execute("CHECKPOINT SYNC");
    Runtime.getRuntime().halt(0);
  }

  static Map<String, String> asStringMap(BPlusTree tree) {
    return TreeMaps.view(tree, Codecs.STRING, Codecs.STRING);
  }

  /** A tree's entries, of which one is longer than a page. */
  static Map<String, String> generateEntries(String treeName) {
    Map<String, String> entries = new TreeMap<>();
    for (int i = 0; i < (TREE_OPTIONS.get(treeName).order() == 0 ? 900 : 60); i++) {
      entries.put("key é" + i * 37 % 1000, treeName + i);
    }
    entries.put("long", "0123456789".repeat(600));
    return entries;
  }

  /** The rows of the table {@code item}. */
  static List<List<Object>> generateItems() {
    return IntStream.rangeClosed(1, 600).mapToObj(SampleFiles::generateItem).toList();
  }

  /** The rows of the table {@code note}, which has no primary key, and holds each row twice. */
  static List<List<Object>> generateNotes() {
    return IntStream.range(0, 40).mapToObj(i -> List.<Object>of(i / 2, "note " + i / 2)).toList();
  }

  private static List<Object> generateItem(int id) {
    int permutedId = id * 211 % 607 - 250;
    LocalDate day = LocalDate.of(1970, 1, 1).plusDays(permutedId / 2 * 90L);
    return Arrays.asList(
        id,
        id % 50 == 0 ? null : List.of("elm ", "Ель ", "🌳 ").get(id % 3) + permutedId,
        id % 40 == 0 ? null : permutedId * 1_000_000_007L,
        BigDecimal.valueOf(permutedId * 125L, 2),
        permutedId / 8.0,
        Date.valueOf(day),
        Timestamp.valueOf(day.atTime(12, id % 60, 7, 1_000_000 * id)),
        ("\0" + permutedId + "\0").getBytes(UTF_8),
        id % 2 == 0);
  }

  private static void writePageFile(Path directory) {
    try (PageFile file = PageFile.open(directory.resolve(PAGE_FILE))) {
      TREE_OPTIONS.forEach(
          (name, options) -> asStringMap(file.tree(name, options)).putAll(generateEntries(name)));
      asStringMap(file.tree("dropped")).put("gone", "");
      file.commit();
      file.dropTree("dropped");
      file.commit();
    }
  }

  private static void writeTables(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(
          """
          CREATE TABLE item(id INT PRIMARY KEY, name VARCHAR(20), stamp BIGINT, price DECIMAL(9, 2),
            weight DOUBLE, made DATE, seen TIMESTAMP(3), code VARBINARY(8), sold BOOLEAN NOT NULL)\
          """);
      statement.execute("CREATE TABLE note(item INT, words VARCHAR(20))");
      insertRows(
          connection, "INSERT INTO item VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", generateItems());
      insertRows(connection, "INSERT INTO note VALUES (?, ?)", generateNotes());
      for (String indexDdl : INDEXES) {
        statement.execute(indexDdl);
      }
      statement.execute("CREATE INDEX by_item ON note(item)");
    }
  }

  private static void insertRows(Connection connection, String sql, List<List<Object>> rows)
      throws SQLException {
    try (PreparedStatement insert = connection.prepareStatement(sql)) {
      for (List<Object> row : rows) {
        for (int i = 0; i < row.size(); i++) {
          insert.setObject(i + 1, row.get(i));
        }
        insert.addBatch();
      }
      insert.executeBatch();
    }
  }
}
