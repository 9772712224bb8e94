package io.leafchain.calcite.jdbc;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.ddl.DdlExecutor;
import io.leafchain.calcite.ddl.DdlParser;
import io.leafchain.calcite.ddl.DdlStatement;
import io.leafchain.calcite.ddl.SqlPreprocessor;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.prepare.CompiledStatement;
import io.leafchain.calcite.prepare.Execution;
import io.leafchain.calcite.prepare.PreparedSql;
import io.leafchain.calcite.prepare.SessionCompiler;
import io.leafchain.calcite.store.Backup;
import io.leafchain.calcite.store.Cancellation;
import io.leafchain.calcite.store.Session;
import io.leafchain.calcite.store.Snapshot;
import java.nio.file.Path;
import java.sql.BatchUpdateException;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntToLongFunction;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.linq4j.Enumerator;
import org.jspecify.annotations.Nullable;

/** One SQL statement of a connection, which can be executed repeatedly. */
final class Command {
  private final SessionCompiler compiler;
  private final Session session;
  private final String sql;
  private final boolean explainAnalyze;
  private final @Nullable DdlStatement ddl;

  /** Null for DDL. It is recompiled when the catalog changes. */
  private @Nullable PreparedSql prepared;

  Command(SessionCompiler compiler, String sql, Cancellation cancellation) {
    this.compiler = compiler;
    this.session = compiler.session;
    String sqlWithoutPrefix = ExplainAnalyze.removePrefix(sql);
    this.explainAnalyze = !sqlWithoutPrefix.equals(sql);
    this.sql = SqlPreprocessor.preprocessSql(sqlWithoutPrefix, compiler.dialect);
    this.ddl = DdlParser.parse(this.sql, compiler.dialect);
    this.prepared = ddl == null ? compiler.prepare(this.sql, cancellation) : null;
    if (explainAnalyze && !isQuery()) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "EXPLAIN ANALYZE runs its statement, so it takes only a query; use EXPLAIN PLAN FOR");
    }
  }

  Meta.Signature getSignature() {
    if (prepared == null) {
      return Meta.Signature.create(
          List.of(), sql, List.of(), Meta.CursorFactory.OBJECT, Meta.StatementType.OTHER_DDL);
    }
    return explainAnalyze ? ExplainAnalyze.createSignature(prepared.signature) : prepared.signature;
  }

  boolean isQuery() {
    return prepared != null && !prepared.signature.statementType.canUpdate();
  }

  /** Throws, before execution, unless {@link #isQuery} equals {@code expectsQuery}. */
  Command requireStatementKind(boolean expectsQuery) {
    if (expectsQuery != isQuery()) {
      throw new UncheckedSqlException(
          UncheckedSqlException.WRONG_STATEMENT_KIND,
          expectsQuery
              ? "The statement returns no result set"
              : "The statement returns a result set");
    }
    return this;
  }

  /** Starts a query on a newly pinned snapshot, which the result set releases. */
  JdbcResultSet executeQuery(
      AvaticaStatement statement, @Nullable Object[] boundValues, Cancellation cancellation)
      throws SQLException {
    Snapshot snapshot = session.pinSnapshot();
    Execution execution = null;
    JdbcResultSet result = null;
    try {
      @Nullable Object[] values = new Object[getSignature().parameters.size()];
      CompiledStatement plan = bindParameters(snapshot, boundValues, values, cancellation);
      execution = new Execution(compiler, plan, values, cancellation, snapshot);
      result =
          explainAnalyze
              ? JdbcResultSet.fromRows(
                  statement, ExplainAnalyze.COLUMNS, ExplainAnalyze.analyzeQuery(plan, execution))
              : JdbcResultSet.open(statement, plan.signature, execution);
      return result;
    } finally {
      if (execution == null) {
        snapshot.unpin();
      } else if (result == null) {
        execution.releaseResources();
      }
    }
  }

  private CompiledStatement bindParameters(
      Snapshot snapshot,
      @Nullable Object[] boundValues,
      @Nullable Object[] values,
      Cancellation cancellation) {
    PreparedSql preparedSql = requireNonNull(prepared);
    if (!preparedSql.isValidFor(snapshot.catalog)) {
      preparedSql = compiler.prepare(sql, snapshot, cancellation);
      prepared = preparedSql;
    }
    return preparedSql.bindParameters(compiler, snapshot, boundValues, values, cancellation);
  }

  /** Executes DDL or DML, and returns the update count. */
  long executeUpdate(
      @Nullable Object[] boundValues, Cancellation cancellation, @Nullable GeneratedKeys keys) {
    if (ddl != null) {
      executeDdl(ddl, cancellation);
      return 0;
    }
    PreparedSql preparedSql = requireNonNull(prepared);
    @Nullable Object[] values = new Object[preparedSql.signature.parameters.size()];
    if (preparedSql.writesExternalTable()) {
      requireOutsideTransaction();
      return executePlan(
          session.executeRead(
              snapshot -> bindParameters(snapshot, boundValues, values, cancellation)),
          values,
          cancellation);
    }
    boolean standalone = session.commitsEachStatement();
    return session.executeWrite(
        cancellation,
        transaction -> {
          // A snapshot would make the next write copy its pages, so a plain INSERT takes none.
          CompiledStatement plan =
              !preparedSql.scansTables() && preparedSql.isValidFor(transaction.getCatalog())
                  ? preparedSql.bindParameters(compiler, null, boundValues, values, cancellation)
                  : session.executeRead(
                      snapshot -> bindParameters(snapshot, boundValues, values, cancellation));
          if (plan.targetTable == null && !standalone) {
            requireOutsideTransaction();
          }
          return keys == null || plan.targetTable == null
              ? executePlan(plan, values, cancellation)
              : transaction.runWithInsertListener(
                  keys.createRowCollector(plan.targetTable),
                  () -> executePlan(plan, values, cancellation));
        });
  }

  private void executeDdl(DdlStatement statement, Cancellation cancellation) {
    if (statement instanceof DdlStatement.BackupTo backup) {
      Backup.writeBackup(session.database, Path.of(backup.path()), cancellation);
      return;
    }
    session.executeWrite(
        cancellation,
        transaction -> {
          new DdlExecutor(transaction, compiler.dialect.caseSensitive(), compiler)
              .execute(statement);
          return 0L;
        });
  }

  private void requireOutsideTransaction() {
    if (!session.commitsEachStatement()) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "A change to a table outside this database cannot be rolled back, so it can be part"
              + " of neither a transaction nor a batch");
    }
  }

  private long executePlan(
      CompiledStatement plan, @Nullable Object[] values, Cancellation cancellation) {
    Execution execution = new Execution(compiler, plan, values, cancellation, null);
    try (Enumerator<Object> count = plan.signature.enumerable(execution).enumerator()) {
      return count.moveNext() ? ((Number) count.current()).longValue() : 0;
    } finally {
      execution.releaseResources();
    }
  }

  /** Executes {@code batchSize} entries atomically: if one fails, all are rolled back. */
  static long[] executeBatch(
      Session session, Cancellation cancellation, int batchSize, IntToLongFunction entryExecutor)
      throws SQLException {
    long[] updateCounts = new long[batchSize];
    AtomicInteger completedCount = new AtomicInteger();
    try {
      return batchSize == 0
          ? updateCounts
          : session.executeWrite(
              cancellation,
              transaction -> {
                for (; completedCount.get() < batchSize; completedCount.incrementAndGet()) {
                  cancellation.throwIfCanceled();
                  updateCounts[completedCount.get()] =
                      entryExecutor.applyAsLong(completedCount.get());
                }
                return updateCounts;
              });
    } catch (RuntimeException | ExceptionInInitializerError e) {
      SQLException cause = UncheckedSqlException.toSqlException(e);
      String entrySuffix =
          completedCount.get() < batchSize
              ? " (entry " + (completedCount.get() + 1) + " of the batch)"
              : "";
      Arrays.fill(updateCounts, Statement.EXECUTE_FAILED);
      BatchUpdateException failure =
          new BatchUpdateException(
              cause.getMessage() + entrySuffix, cause.getSQLState(), 0, updateCounts, cause);
      failure.setNextException(cause);
      throw failure;
    }
  }
}
