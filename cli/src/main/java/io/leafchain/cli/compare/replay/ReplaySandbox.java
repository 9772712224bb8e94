package io.leafchain.cli.compare.replay;

import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.trace.ParsedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Confines a replay to its database copies. H2 requires admin rights to access a file or a link, or
 * to define Java code, so statements run without them and H2 rejects those operations, even in a
 * view or a default. The few statements that need admin rights for another reason are validated
 * here.
 */
final class ReplaySandbox {
  static final String EXTERNAL_ACCESS_REASON =
      "could reach outside the copies, or set up the database";

  private static final List<String> FILE_FUNCTIONS =
      List.of("FILE_READ", "FILE_WRITE", "CSVREAD", "CSVWRITE", "LINK_SCHEMA");

  /** These contain no parenthesis, and so call no function. */
  private static final Pattern MAINTENANCE_STATEMENT =
      Pattern.compile(
          "(?i)DROP ALL OBJECTS|CHECKPOINT|(ANALYZE|SET (MODE|REFERENTIAL_INTEGRITY|IGNORECASE|COLLATION"
              + "|DEFAULT_NULL_ORDERING))\\b[\\w ?=.\"]*");

  /** With a table engine, only an admin may create a table. */
  private static final Pattern TABLE_DDL =
      Pattern.compile(
          "(?i)(CREATE( (CACHED|MEMORY|LOCAL|GLOBAL|TEMPORARY|TEMP)){0,3} TABLE|ALTER TABLE"
              + "|(CREATE|REFRESH) MATERIALIZED VIEW)\\b[^;]*");

  /** One thread replays every session, so the workload must not override the replay's timeouts. */
  private static final Pattern TIMING_SETTING =
      Pattern.compile("(?i)SET (LOCK_TIMEOUT|QUERY_TIMEOUT|THROTTLE|LAZY_QUERY_EXECUTION)\\b.*");

  private final List<String> linkedTables;

  /** Whether a view, a default or another schema object calls a file function. */
  private final boolean schemaCallsFileFunction;

  /** Reads the schema of {@code engine}, whose user must still be an admin. */
  ReplaySandbox(H2Engine engine) throws SQLException {
    linkedTables =
        H2Catalog.queryRows(
                engine.getConnection(),
                "SELECT TABLE_NAME FROM INFORMATION_SCHEMA.TABLES WHERE STORAGE_TYPE = 'TABLE LINK'")
            .stream()
            .map(row -> row.get(0))
            .toList();
    schemaCallsFileFunction =
        H2Catalog.queryRows(engine.getConnection(), "SCRIPT NODATA NOPASSWORDS NOSETTINGS").stream()
            .anyMatch(row -> callsFileFunction(ParsedStatement.of(row.get(0))));
  }

  /** The reason to reject {@code sql}, as a phrase to follow "statements that", or null. */
  @Nullable String getRejectionReason(ParsedStatement sql) {
    if (linkedTables.stream().anyMatch(sql::containsName)) {
      return "use a linked table";
    } else if (callsFileFunction(sql)) {
      return EXTERNAL_ACCESS_REASON;
    } else if (sql.hasPlan() || sql.kind() == ParsedStatement.Kind.TRANSACTION_END) {
      return null;
    } else if (TIMING_SETTING.matcher(sql.normalizedText()).matches()) {
      return "set a timeout, a throttle or lazy execution";
    }
    // Dynamic SQL could conceal a file function call. Populating a table could evaluate one in the
    // schema.
    boolean populatesTable =
        TABLE_DDL.matcher(sql.normalizedText()).matches()
            && (!sql.containsName("CREATE") || sql.containsName("AS"));
    return (sql.containsName("EXECUTE") && sql.containsName("IMMEDIATE"))
            || (schemaCallsFileFunction && populatesTable)
        ? EXTERNAL_ACCESS_REASON
        : null;
  }

  /** Whether a statement that has no {@link #getRejectionReason} runs with admin rights. */
  boolean runsAsAdmin(ParsedStatement sql) {
    return !sql.hasPlan()
        && sql.kind() != ParsedStatement.Kind.TRANSACTION_END
        && (MAINTENANCE_STATEMENT.matcher(sql.normalizedText()).matches()
            || TABLE_DDL.matcher(sql.normalizedText()).matches());
  }

  /** Whether a candidate index may be applied with admin rights, which a generated column needs. */
  boolean allowsAdminSchemaChanges() {
    return !schemaCallsFileFunction;
  }

  private static boolean callsFileFunction(ParsedStatement sql) {
    return FILE_FUNCTIONS.stream().anyMatch(sql.names()::contains);
  }
}
