package io.leafchain.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** One engine's copy of the item table. */
final class ItemDatabase implements AutoCloseable {
  private static final int ROWS_PER_COMMIT = 1000;
  private static final List<String> INDEXES =
      List.of("ix_code ON item(code)", "ix_name ON item(name)", "ix_region ON item(region, stamp)");

  private final Engine engine;
  private final Path directory;
  private final int cacheMegabytes;
  private Connection dataConnection;
  private Connection queryConnection;
  private int rowCount;

  ItemDatabase(Engine engine, Path directory, int cacheMegabytes) throws SQLException {
    this.engine = engine;
    this.directory = directory;
    this.cacheMegabytes = cacheMegabytes;
    this.dataConnection = connect();
    execute(
        "CREATE TABLE item(id "
            + engine.getRowIdType()
            + " PRIMARY KEY, code BIGINT, name VARCHAR(60), region INT, stamp BIGINT, qty BIGINT)");
    this.queryConnection = engine.openQueryConnection(dataConnection);
  }

  Connection connect() throws SQLException {
    return engine.connect(directory, cacheMegabytes);
  }

  int getRowCount() {
    return rowCount;
  }

  PreparedStatement prepareQuery(Query query) throws SQLException {
    return queryConnection.prepareStatement(query.sql);
  }

  void insertRows(int insertCount) throws SQLException {
    dataConnection.setAutoCommit(false);
    try (PreparedStatement insert =
        dataConnection.prepareStatement("INSERT INTO item VALUES (?, ?, ?, ?, ?, ?)")) {
      for (int insertedCount = 1; insertedCount <= insertCount; insertedCount++) {
        long id = ++rowCount;
        insert.setLong(1, id);
        insert.setLong(2, Items.getCode(id));
        insert.setString(3, Items.getName(id));
        insert.setInt(4, Items.getRegion(id));
        insert.setLong(5, Items.getStamp(id));
        insert.setLong(6, Items.getQuantity(id));
        insert.addBatch();
        if (insertedCount % ROWS_PER_COMMIT == 0 || insertedCount == insertCount) {
          insert.executeBatch();
          dataConnection.commit();
        }
      }
    }
    dataConnection.setAutoCommit(true);
  }

  /** Deletes all but the first {@code remainingRowCount} rows. */
  void truncateTo(int remainingRowCount) throws SQLException {
    execute("DELETE FROM item WHERE id > " + remainingRowCount);
    rowCount = remainingRowCount;
  }

  void createIndexes() throws SQLException {
    for (String indexDefinition : INDEXES) {
      execute("CREATE INDEX " + indexDefinition);
    }
  }

  void dropIndexes() throws SQLException {
    for (String indexDefinition : INDEXES) {
      execute("DROP INDEX IF EXISTS " + indexDefinition.split(" ", 2)[0]);
    }
  }

  void prepareForReading() throws SQLException {
    dataConnection = engine.prepareForReading(dataConnection, directory, cacheMegabytes);
    if (cacheMegabytes > 0) {
      queryConnection = dataConnection;
    }
  }

  /** Creates a second table with the same row count, whose indexed column holds random UUIDs. */
  void createTokenTable() throws SQLException {
    execute("CREATE TABLE token(id BIGINT PRIMARY KEY, uid UUID, qty BIGINT)");
    try (PreparedStatement insert =
        dataConnection.prepareStatement("INSERT INTO token VALUES (?, ?, ?)")) {
      for (long id = 1; id <= rowCount; id++) {
        insert.setLong(1, id);
        insert.setObject(2, Items.getUuid(id));
        insert.setLong(3, Items.getQuantity(id));
        insert.executeUpdate();
      }
    }
    execute("CREATE INDEX ix_uid ON token(uid)");
  }

  void execute(String sql) throws SQLException {
    try (Statement statement = dataConnection.createStatement()) {
      statement.execute(sql);
    }
  }

  /**
   * Returns a digest of the results of three executions with the same parameters on every engine.
   */
  long computeResultDigest(Query query) throws SQLException {
    long digest = 0;
    SplittableRandom random = new SplittableRandom(query.getTitle().hashCode());
    try (PreparedStatement statement = prepareQuery(query)) {
      for (int callIndex = 0; callIndex < 3; callIndex++) {
        digest = 31 * digest + query.executeOnce(statement, random, rowCount);
      }
    }
    return digest;
  }

  /** Returns a digest of the rows in one key range of each index. */
  long computeIndexDigest() throws SQLException {
    long digest = 0;
    for (String predicate :
        List.of(
            "code < " + Items.CODE_BOUND / 200,
            "name < 'bab'",
            "region = 3 AND stamp < " + Items.CODE_BOUND / 10)) {
      try (Statement statement = dataConnection.createStatement();
          ResultSet aggregates =
              statement.executeQuery("SELECT COUNT(*), SUM(id) FROM item WHERE " + predicate)) {
        aggregates.next();
        digest = 31 * (31 * digest + aggregates.getLong(1)) + aggregates.getLong(2);
      }
    }
    return digest;
  }

  /** The size of all the database's files, temporary ones included. */
  long getFileBytes() throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      return files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
    }
  }

  @Override
  public void close() throws SQLException {
    queryConnection.close();
    dataConnection.close();
  }
}
