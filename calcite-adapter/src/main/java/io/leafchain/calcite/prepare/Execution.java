package io.leafchain.calcite.prepare;

import io.leafchain.calcite.path.ExecutionReadContext;
import io.leafchain.calcite.path.SessionContext;
import io.leafchain.calcite.store.Cancellation;
import io.leafchain.calcite.store.Session;
import io.leafchain.calcite.store.Snapshot;
import io.leafchain.calcite.subquery.SubqueryEvaluator;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.linq4j.QueryProvider;
import org.apache.calcite.linq4j.function.Predicate1;
import org.apache.calcite.schema.SchemaPlus;
import org.jspecify.annotations.Nullable;

/**
 * One execution of a statement through the Leafchain driver. It replaces Calcite's context, which
 * is expensive and is created only if the statement reads a variable such as the current time.
 */
public final class Execution implements SessionContext, SubqueryEvaluator.Owner {
  private static final int ROWS_PER_CANCEL_CHECK = 64;

  public final Cancellation cancellation;
  private final SessionCompiler compiler;
  private final Session session;
  private final CompiledStatement plan;
  private final @Nullable Object[] parameters;
  private int checkedRowCount;
  private @Nullable ExecutionReadContext readContext;
  private @Nullable DataContext calciteContext;
  private @Nullable SubqueryEvaluator subqueryEvaluator;

  /**
   * Starts an execution.
   *
   * @param snapshot a pinned snapshot that this execution then owns, or null to pin one at the
   *     first scan
   */
  public Execution(
      SessionCompiler compiler,
      CompiledStatement plan,
      @Nullable Object[] parameters,
      Cancellation cancellation,
      @Nullable Snapshot snapshot) {
    this.compiler = compiler;
    this.session = compiler.session;
    this.plan = plan;
    this.parameters = parameters;
    this.cancellation = cancellation;
    // A subquery may first run after its statement has written rows, which it must not see.
    Snapshot pinned =
        snapshot == null && !plan.subqueries.isEmpty() ? session.pinSnapshot() : snapshot;
    this.readContext = pinned == null ? null : new ExecutionReadContext(pinned, this);
  }

  @Override
  public Session getSession() {
    return session;
  }

  @Override
  public ExecutionReadContext getReadContext() {
    if (readContext == null) {
      readContext = new ExecutionReadContext(session.pinSnapshot(), this);
    }
    return readContext;
  }

  @Override
  public SubqueryEvaluator getSubqueryEvaluator() {
    if (subqueryEvaluator == null) {
      subqueryEvaluator = new SubqueryEvaluator(this, plan.subqueries);
    }
    return subqueryEvaluator;
  }

  public @Nullable Object getParameter(int index) {

    return parameters[index];
  }

  /** Unpins the snapshot. This method is idempotent. */
  public void releaseResources() {
    subqueryEvaluator = null;
    ExecutionReadContext releasedContext = readContext;
    readContext = null;
    if (releasedContext != null) {
      session.scannedEntryCount.add(releasedContext.getScannedEntryCount());
      releasedContext.snapshot.unpin();
    }
  }

  @Override
  public @Nullable Object get(String name) {
    if (name.startsWith("?")) {
      return getParameter(Integer.parseInt(name, 1, name.length(), 10));
    }
    Object stashed = plan.signature.internalParameters.get(name);
    if (stashed != null) {
      return stashed;
    } else if (name.equals(Variable.CANCEL_FLAG.camelName)) {
      cancellation.throwIfCanceled();
      return cancellation.cancelFlag;
    } else if (name.equals(CancellationCheck.VARIABLE)) {
      return (Predicate1<Object>) this::checkCancellation;
    }
    if (calciteContext == null) {
      // The plan may come from another connection.
      calciteContext = compiler.createContext().getDataContext();
    }
    return calciteContext.get(name);
  }

  private boolean checkCancellation(Object unused) {
    if (++checkedRowCount % ROWS_PER_CANCEL_CHECK == 0) {
      cancellation.throwIfCanceled();
    }
    return true;
  }

  @Override
  public SchemaPlus getRootSchema() {
    return plan.context.getRootSchema().plus();
  }

  @Override
  public JavaTypeFactory getTypeFactory() {
    return plan.context.getTypeFactory();
  }

  @Override
  public QueryProvider getQueryProvider() {
    return compiler.calciteConnection;
  }
}
