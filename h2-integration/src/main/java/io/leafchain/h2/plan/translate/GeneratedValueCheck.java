package io.leafchain.h2.plan.translate;

import static java.util.Objects.requireNonNull;

import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.StatementAccess;
import io.leafchain.h2.storage.DatabaseContext;
import io.leafchain.h2.write.IndexTree;
import io.leafchain.h2.write.IndexWriter;
import io.leafchain.h2.write.RowVersions;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.h2.engine.Constants;
import org.h2.engine.Mode;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.message.DbException;
import org.h2.result.Row;
import org.h2.table.Column;
import org.h2.table.Table;
import org.h2.table.TableFilter;
import org.h2.util.HasSQL;
import org.jspecify.annotations.Nullable;

/**
 * Checks that the stored values of one table's generated column equal the current result of its
 * definition, before an index on the column is used for that expression.
 *
 * <p>A value depends on the <em>environment</em> in which it was computed: the JVM's default locale
 * and Unicode tables, H2's version, and the database's mode. The check is one table scan. Its
 * result is valid while the environment is unchanged, and is stored with the index.
 */
public final class GeneratedValueCheck {
  /** The languages in which Java maps the case of some letters differently. */
  private static final List<String> SPECIAL_CASING = List.of("az", "lt", "tr");

  /** A failed check is repeated after one change for this number of rows. */
  private static final int ROWS_PER_CHANGE = 16;

  /** {@code indexes} are those whose stored checks were compared with {@code description}. */
  private record Environment(
      Locale locale, Mode mode, List<IndexTree> indexes, String description) {}

  private final Table table;
  private final IndexWriter writer;
  private final DatabaseContext databaseContext;
  private volatile @Nullable Environment environment;

  /** By column id, the table version up to which a failed check is not repeated. */
  private final Map<Integer, Long> failedUntilVersion = new HashMap<>();

  GeneratedValueCheck(Table table, IndexWriter writer, DatabaseContext databaseContext) {
    this.databaseContext = databaseContext;
    this.table = table;
    this.writer = writer;
  }

  /** Called before each statement uses the table, as its writes would not match an older check. */
  public void refreshEnvironment(SessionLocal session) {
    if (!isEnvironmentCurrent(session)) {
      updateEnvironment(session);
    }
  }

  /** Identifies the environment in which checks are now made. */
  String getEnvironment() {
    return requireNonNull(environment).description;
  }

  /** Restarts the running statement if its plan relies on a check in another environment. */
  void requireEnvironment(String plannedEnvironment, SessionLocal session) {
    refreshEnvironment(session);
    if (!plannedEnvironment.equals(getEnvironment())) {
      table.setModified();
      throw StatementAccess.createRestartException(
          session, "The default locale changed since the statement was prepared");
    }
  }

  @SuppressWarnings("ReferenceEquality") // this runs for each statement, and they rarely change
  private boolean isEnvironmentCurrent(SessionLocal session) {
    Environment last = environment;
    return last != null
        && last.locale == Locale.getDefault()
        && last.mode == session.getMode()
        && last.indexes == writer.getIndexTrees();
  }

  /** Discards the checks of other environments. */
  private synchronized void updateEnvironment(SessionLocal session) {
    Locale locale = Locale.getDefault();
    String description =
        String.join(
            ";",
            "Java " + Runtime.version().feature(),
            "H2 " + Constants.FULL_VERSION,
            SPECIAL_CASING.contains(locale.getLanguage()) ? locale.getLanguage() : "",
            session.getMode().getName(),
            "");
    List<IndexTree> indexes = writer.getIndexTrees();

    for (IndexTree index : indexes) {

      index.getPages().getCheckedColumns().values().removeIf(key -> !key.startsWith(description));
    }
    failedUntilVersion.clear();
    environment = new Environment(locale, session.getMode(), indexes, description);
  }

  /**
   * Whether {@code column} of {@code index} holds the value of {@code expression} in every row.
   *
   * @param expression the column's definition over the rows of {@code filter}, which is not open
   */
  boolean holdsValuesOf(IndexTree index, Column column, Expression expression, TableFilter filter) {
    refreshEnvironment(filter.getSession());
    String key = createKey(column);
    Map<Integer, String> checkedColumns = index.getPages().getCheckedColumns();
    if (key.equals(checkedColumns.get(column.getColumnId()))) {
      return true;
    }
    long version = index.getRowStore().getVersion();
    synchronized (this) {
      if (version <= failedUntilVersion.getOrDefault(column.getColumnId(), -1L)) {
        return false;
      }
    }
    boolean matches =
        RowVersions.allMatch(
            databaseContext, index, row -> hasValue(row, column, expression, filter));
    synchronized (this) {
      if (!matches) {
        failedUntilVersion.put(
            column.getColumnId(), version + index.getRowStore().getRowCount() / ROWS_PER_CHANGE);
      } else if (key.equals(createKey(column))) {
        checkedColumns.put(column.getColumnId(), key);
        return true;
      }
    }
    return false;
  }

  private String createKey(Column column) {
    return getEnvironment() + column.getDefaultExpression().getSQL(HasSQL.DEFAULT_SQL_FLAGS);
  }

  private static boolean hasValue(
      Row row, Column column, Expression expression, TableFilter filter) {
    SessionLocal session = filter.getSession();
    StatementAccess.checkCancelled(session);
    try {
      filter.set(row);
      return session.areEqual(expression.getValue(session), row.getValue(column.getColumnId()));
    } catch (DbException e) {
      ExpressionAnalyzer.rethrowIfFatal(e);
      return false;
    } finally {
      filter.set(null);
    }
  }
}
