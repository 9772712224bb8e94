package io.leafchain.calcite;

import io.leafchain.calcite.ddl.DdlExecutor;
import io.leafchain.calcite.ddl.DdlParser;
import io.leafchain.calcite.ddl.DdlStatement;
import io.leafchain.calcite.dialect.CalciteVersion;
import io.leafchain.calcite.dialect.Dialect;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.prepare.SessionCompiler;
import io.leafchain.calcite.rel.DatabaseSchema;
import io.leafchain.calcite.rel.IndexedTable;
import io.leafchain.calcite.store.Backup;
import io.leafchain.calcite.store.Cancellation;
import io.leafchain.calcite.store.DatabaseRegistry;
import io.leafchain.calcite.store.Session;
import io.leafchain.calcite.store.Snapshot;
import io.leafchain.calcite.store.TableWriter;
import io.leafchain.calcite.store.Transaction;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Properties;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaPlus;
import org.jspecify.annotations.Nullable;

/**
 * A database for use from Java, with no JDBC connection. The driver and the schema factory share
 * the database at the same location. Each call auto-commits. This class is thread-safe.
 */
public final class LeafchainDatabase implements AutoCloseable {
  private final DatabaseRegistry.Handle handle;

  /** The session of a call to {@link #define}, so that its queries see its earlier statements. */
  private final ThreadLocal<@Nullable Session> ddlSession;

  private volatile boolean closed;

  private LeafchainDatabase(DatabaseRegistry.Handle handle) {
    this.handle = handle;
    this.ddlSession = new ThreadLocal<>();
  }

  /** Opens or creates the database at {@code mem:NAME} or {@code file:PATH}. */
  public static LeafchainDatabase open(String location) throws SQLException {
    CalciteVersion.requireSupported();
    return UncheckedSqlException.callChecked(
        () -> new LeafchainDatabase(DatabaseRegistry.open(location, 0)));
  }

  /**
   * Executes CREATE, DROP, TRUNCATE and REFRESH {@code statements} atomically. Unquoted names
   * become upper case. The query of a materialized view sees this database's tables.
   */
  public void define(String... statements) throws SQLException {
    executeDdl(null, statements);
  }

  /**
   * Like {@link #define(String...)}, where the query of a materialized view may read any adapter.
   *
   * @param schema the default schema for unqualified names. Other names are resolved from its root.
   *     To read this database's tables, add {@link #schema} to that root.
   */
  public void define(SchemaPlus schema, String... statements) throws SQLException {
    executeDdl(schema, statements);
  }

  private void executeDdl(@Nullable SchemaPlus schema, String... statements) throws SQLException {
    List<DdlStatement> ddlStatements =
        UncheckedSqlException.callChecked(
            () -> Stream.of(statements).map(LeafchainDatabase::parseDdl).toList());
    Session session = createSession();
    SessionCompiler compiler =
        schema == null
            ? SessionCompiler.open(session, new Properties(), true)
            : SessionCompiler.createForSchema(session, schema);
    ddlSession.set(session);
    try {
      UncheckedSqlException.runChecked(() ->
          session.executeWrite(transaction -> {
            ddlStatements.forEach(
                new DdlExecutor(transaction, Dialect.STANDARD.caseSensitive(), compiler)::execute);
            return 0L;
          }));
    } finally {
      ddlSession.remove();
      compiler.calciteConnection.close();
    }
  }

  private static DdlStatement parseDdl(String sql) {
    DdlStatement ddl = DdlParser.parse(sql, Dialect.STANDARD);
    if (ddl == null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.SYNTAX, "Expected CREATE or DROP but found: " + sql);
    }
    return ddl;
  }

  /**
   * Returns when the query of a materialized view last started: at its creation, or its last
   * refresh.
   *
   * @param view the view's name as stored: in upper case, unless it was quoted
   */
  public Instant refreshedAt(String view) throws SQLException {
    Session session = createSession();
    return UncheckedSqlException.callChecked(
        () -> session.executeRead(snapshot -> snapshot.catalog.getView(view).refreshedAt()));
  }

  /**
   * Copies the last commit to {@code target}, without blocking readers or writers. The copy is a
   * compact database, which opens as {@code file:PATH}.
   *
   * @param target a path that does not exist yet
   */
  public void backup(Path target) throws SQLException {
    Session session = createSession();
    UncheckedSqlException.runChecked(
        () -> Backup.writeBackup(session.database, target, Cancellation.createDisabled()));
  }

  /**
   * Adds to {@code planner} the rules that read Leafchain's tables. They are added automatically
   * when such a table is registered; this is for a planner that needs its rules before planning.
   */
  public static void addRules(RelOptPlanner planner) {
    IndexedTable.addRules(planner);
  }

  /**
   * Inserts {@code rows} atomically, and returns the row count. The rows are streamed, so in a file
   * database they may exceed the heap.
   *
   * @param table the table's name as stored: in upper case, unless it was quoted
   * @param rows a value for each column: null, Boolean, Number, String, byte[], LocalDate,
   *     LocalTime or LocalDateTime
   */
  public long insert(String table, Iterable<@Nullable Object[]> rows) throws SQLException {
    return executeWrite(transaction -> {
      TableDefinition definition = transaction.getCatalog().getTables().get(table);
      if (definition == null) {
        throw new UncheckedSqlException(
            UncheckedSqlException.NO_SUCH_TABLE, "Table " + table + " not found");
      }
      TableWriter writer = transaction.getTableWriter(definition);
      int columnCount = definition.columns.size();
      long rowCount = 0;
      for (@Nullable Object[] row : rows) {
        rowCount++;
        if (row.length != columnCount) {
          throw new UncheckedSqlException(
              UncheckedSqlException.COLUMN_COUNT_MISMATCH,
              "Row " + rowCount + " has " + row.length + " values for " + columnCount + " columns");
        }
        writer.insertRow(row);
      }
      return rowCount;
    });
  }

  /**
   * Returns the tables, to add to a Calcite schema. The result is valid until this object is
   * closed.
   */
  public Schema schema() {
    return new DatabaseSchema(handle.database, this::pinSnapshot);
  }

  private Snapshot pinSnapshot() {
    Session session = ddlSession.get();
    return session != null ? session.pinSnapshot() : handle.database.pinCommittedSnapshot();
  }

  private long executeWrite(Function<Transaction, Long> action) throws SQLException {
    Session session = createSession();
    return UncheckedSqlException.callChecked(() -> session.executeWrite(action));
  }

  private Session createSession() throws SQLException {
    if (closed) {
      throw new SQLException("The database is closed", UncheckedSqlException.CLOSED);
    }
    return new Session(handle.database);
  }

  /**
   * Closes the file, unless another reference to it is open. A named in-memory database is
   * retained.
   */
  @Override
  public void close() {
    closed = true;
    handle.close();
  }
}
