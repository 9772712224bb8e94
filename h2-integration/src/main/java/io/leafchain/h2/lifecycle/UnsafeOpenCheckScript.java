package io.leafchain.h2.lifecycle;

import io.leafchain.h2.compat.PlainH2Fallback;
import io.leafchain.h2.lifecycle.UnsafeOpenCheck.State;
import java.util.List;
import org.h2.engine.DbObject;
import org.h2.mvstore.db.MVSecondaryIndex;
import org.h2.util.StringUtils;

/**
 * The SQL of the {@link UnsafeOpenCheck}, format 2. Format 1 had ten statements, of which one named
 * H2 versions.
 *
 * <p>H2's catalog is a table of SQL statements, which H2 runs at each startup, ordered by type and
 * then by id. These create nothing that a user can see. Their table is a temporary table of H2's
 * system session, and its id names the map in which the engine stores one row: a {@link State} and
 * the index count. Without that row they have no effect.
 *
 * <p>Plain H2 rebuilds the empty native indexes at startup. The script detects three failures of
 * that rebuild, on every supported H2 (2.3.232 to 2.6.260):
 *
 * <ul>
 *   <li>H2 builds before it ends the recovered or in-doubt transactions.
 *   <li>After a crash during the build, it treats a partial index as complete.
 *   <li>If a build fails, it may continue without the index.
 * </ul>
 */
final class UnsafeOpenCheckScript {
  /** Far above the ids that H2 allocates, which are the lowest free ones. */
  static final int FIRST_ID = 1 << 20;

  /** The number of statements. A constant, so that a startup need not build their text. */
  static final int STATEMENT_COUNT = 16;

  /**
   * Whether the file has transactions that were open at a crash. H2 numbers those first, then one
   * that opens the catalog, then the script's. The increment after an ended transaction differs
   * between versions, so the script measures it, between a second and a third transaction.
   */
  private static final String HAS_RECOVERED_TRANSACTIONS =
      "@LEAFCHAIN_FIRST_TRANSACTION > 1 + CAST(TRANSACTION_ID() AS BIGINT)"
          + " - @LEAFCHAIN_SECOND_TRANSACTION";

  /**
   * A second row means that plain H2 has begun a rebuild. A third means that an earlier one did not
   * finish.
   */
  private static final String MARK_REBUILD =
      "INSERT INTO {guard} SELECT " + State.REBUILDING.getCode() + ", INDEXES FROM {guard}";

  private static final String RECOVERY_HINT =
      " Nothing is lost. Open it with ;DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine,"
          + " or run: leafchain leave JDBC-URL";

  private static final String INCOMPLETE_REBUILD_MESSAGE =
      "H2 did not finish replacing the Leafchain indexes of this database.";

  static final String BLOCK_CONNECTIONS_PREFIX = "SET CLUSTER '" + INCOMPLETE_REBUILD_MESSAGE;

  private static final String NO_OP = "SET @LEAFCHAIN_NOTHING = NULL";

  /**
   * No statement can abort a startup after the index builds. But H2 rejects connections to a
   * database that belongs to a cluster, quotes the cluster's name in the error, and persists that
   * name.
   */
  private static final String BLOCK_CONNECTIONS =
      BLOCK_CONNECTIONS_PREFIX
          + " End this process, which now holds the file."
          + RECOVERY_HINT
          + "'";

  static final String UNBLOCK_CONNECTIONS = "SET CLUSTER ''";

  /** A catalog statement. Its table name is unlikely to collide with a user's. */
  record Statement(int type, String sql) {
    Statement {
      sql = sql.replace("{guard}", "\"leafchain guard, format 2\"");
    }
  }

  static final List<Statement> STATEMENTS =
      List.of(
          new Statement(
              DbObject.SETTING,
              "CREATE CACHED LOCAL TEMPORARY TABLE {guard}(STATE INT, INDEXES INT)"
                  + " TRANSACTIONAL"),
          new Statement(DbObject.SETTING, MARK_REBUILD),
          new Statement(
              DbObject.SETTING,
              "SET @LEAFCHAIN_FIRST_TRANSACTION = CAST(TRANSACTION_ID() AS BIGINT)"),
          new Statement(DbObject.SETTING, "ROLLBACK"),
          new Statement(DbObject.SETTING, MARK_REBUILD),
          new Statement(
              DbObject.SETTING,
              "SET @LEAFCHAIN_SECOND_TRANSACTION = CAST(TRANSACTION_ID() AS BIGINT)"),
          new Statement(DbObject.SETTING, "ROLLBACK"),
          new Statement(DbObject.SETTING, MARK_REBUILD),
          new Statement(
              DbObject.SETTING,
              """
              SET @LEAFCHAIN_REFUSAL = (SELECT CASE
                WHEN COUNT(*) > 2 THEN '%s'
                WHEN MIN(STATE) = %s AND %s THEN '%s'
                END FROM {guard})\
              """
                  .formatted(
                      INCOMPLETE_REBUILD_MESSAGE + RECOVERY_HINT,
                      State.OPEN.getCode(),
                      HAS_RECOVERED_TRANSACTIONS,
                      "This database has Leafchain indexes and unfinished transactions."
                          + RECOVERY_HINT)),
          // A failed startup flushes the file, and must first drop its overwritten dead chunks.
          new Statement(DbObject.SETTING, createConditional("SET RETENTION_TIME 0", NO_OP)),
          // With a listener H2 would continue after the failure.
          new Statement(
              DbObject.SETTING, createConditional("SET DATABASE_EVENT_LISTENER ''", NO_OP)),
          new Statement(DbObject.SETTING, createConditional("ROLLBACK", "COMMIT")),
          // DOMAIN is the only type whose failure aborts the startup on every version.
          new Statement(
              DbObject.DOMAIN,
              "SET @LEAFCHAIN_REFUSAL = CASE WHEN @LEAFCHAIN_REFUSAL IS NOT NULL"
                  + " THEN SIGNAL('08004', CONCAT(@LEAFCHAIN_REFUSAL, @"
                  + PlainH2Fallback.MESSAGE_VARIABLE
                  + ")) END"),
          // COMMENT statements run last. In a read-only database, a missing index only costs time.
          // The first query also begins a transaction, without which H2 would keep its table locks.
          new Statement(
              DbObject.COMMENT,
              """
              SET @LEAFCHAIN_REFUSAL = CASE
                WHEN NOT EXISTS(SELECT 1 FROM {guard}) THEN NULL
                WHEN READONLY() THEN NULL
                WHEN (SELECT MAX(INDEXES) FROM {guard}) > (SELECT COUNT(*)
                  FROM INFORMATION_SCHEMA.INDEXES WHERE INDEX_CLASS = '%s') THEN 'missing' END\
              """
                  .formatted(MVSecondaryIndex.class.getName())),
          // H2 flushes the deletion, and so the indexes, before it accepts connections. The
          // rollback removes the second index that H2 defines for a primary key whose first has
          // failed.
          new Statement(
              DbObject.COMMENT,
              createConditional("ROLLBACK", "DELETE FROM {guard} WHERE NOT READONLY()")),
          new Statement(DbObject.COMMENT, createConditional(BLOCK_CONNECTIONS, NO_OP)));

  private UnsafeOpenCheckScript() {}

  private static String createConditional(String sqlIfRejected, String sqlIfAccepted) {
    return "EXECUTE IMMEDIATE CASE WHEN @LEAFCHAIN_REFUSAL IS NOT NULL THEN %s ELSE %s END"
        .formatted(quoteSql(sqlIfRejected), quoteSql(sqlIfAccepted));
  }

  private static String quoteSql(String sql) {
    return StringUtils.quoteStringSQL(sql);
  }
}
