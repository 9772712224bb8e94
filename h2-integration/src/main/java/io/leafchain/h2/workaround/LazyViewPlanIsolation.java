package io.leafchain.h2.workaround;

import io.leafchain.h2.reflect.ReflectiveField;
import io.leafchain.h2.reflect.StatementAccess;
import java.util.HashMap;
import java.util.Map;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.index.QueryExpressionIndex;
import org.h2.table.TableView;

/**
 * Isolates concurrent reads of one view under LAZY_QUERY_EXECUTION, on every supported H2 (2.3.232
 * to 2.6.260).
 *
 * <p>A session caches a view's plan, and shares it among all reads of the view. A lazy result keeps
 * its cursor position in the plan, so a second read, by a subquery or another open result, makes
 * the first lose or repeat rows. In a lazy session each read therefore gets a separate plan. A WITH
 * query needs none: it is never lazy.
 *
 * <p>A plan that is still shared is marked as never lazy. That includes every plan of a session
 * that is not yet lazy: on a SET, H2 prepares its statements again, but keeps the views' plans.
 */
public final class LazyViewPlanIsolation {
  /**
   * H2 requests a view's plan for each join order, and parses every unshared one again. Sharing
   * beyond this limit relies on {@link #beforeFirstRun}.
   */
  private static final int MAX_UNSHARED_PLANS = 64;

  private static final ReflectiveField VIEW_PLANS =
      ReflectiveField.of(SessionLocal.class, "viewIndexCache");
  private static final ReflectiveField DERIVED_PLANS =
      ReflectiveField.of(SessionLocal.class, "derivedTableIndexCache");

  /**
   * Counts a statement's unshared plans. It replaces the plan cache of derived tables, which H2
   * drops after preparing each statement. So while it is installed, no statement has been prepared
   * since.
   */
  @SuppressWarnings("serial") // H2 declares a HashMap, and never serializes it
  private static final class PlanCountingCache extends HashMap<Object, QueryExpressionIndex> {
    int planCount;

    PlanCountingCache(Map<Object, QueryExpressionIndex> derivedPlans) {
      super(derivedPlans);
    }
  }

  private LazyViewPlanIsolation() {}

  /** Called as a SELECT is planned, which may be part of a view. */
  public static void onPlan(SessionLocal session, Select select) {
    if (!session.isLazyQueryExecution()) {
      select.setNeverLazy(true);
    } else if (isPlanningView(session)) {
      if (++getOrCreatePlanCounter(session).planCount <= MAX_UNSHARED_PLANS) {
        evictSharedPlans(session); // H2 puts the plan into the cache that it fetched before
      } else {
        select.setNeverLazy(true);
      }
    }
  }

  /** Called before the first run of a query that reads a table with views. */
  public static void beforeFirstRun() {
    SessionLocal session = StatementAccess.getRunningSession();
    if (session != null && session.isLazyQueryExecution()) {
      markSharedPlansNeverLazy(session);
    }
  }

  /** Whether the statement that is being prepared may have a derived table or a WITH query. */
  public static boolean mayHaveDerivedTable(SessionLocal session) {
    return DERIVED_PLANS.getOrNull(session) != null;
  }

  /** Called each time that a statement or a subquery begins to read a table. */
  public static void onRun(SessionLocal session) {
    if (session.isLazyQueryExecution()) {
      evictSharedPlans(session);
      DERIVED_PLANS.set(session, null);
    } else if (!session.getViewIndexCache(false).isEmpty() && !hasPlanCounter(session)) {
      markSharedPlansNeverLazy(session);
      getOrCreatePlanCounter(session);
    }
  }

  /** This also covers unions and views of views, which the engine never plans. */
  private static void markSharedPlansNeverLazy(SessionLocal session) {
    if (VIEW_PLANS.getOrNull(session) != null) {
      for (QueryExpressionIndex plan : session.getViewIndexCache(false).values()) {
        if (plan.getQuery() != null) {
          plan.getQuery().setNeverLazy(true);
        }
      }
    }
  }

  private static void evictSharedPlans(SessionLocal session) {
    markSharedPlansNeverLazy(session);
    session.clearViewIndexCache();
  }

  private static boolean hasPlanCounter(SessionLocal session) {
    return DERIVED_PLANS.getOrNull(session) instanceof PlanCountingCache;
  }

  private static PlanCountingCache getOrCreatePlanCounter(SessionLocal session) {
    Map<Object, QueryExpressionIndex> derivedPlans = session.getViewIndexCache(true);
    PlanCountingCache counter =
        derivedPlans instanceof PlanCountingCache existing
            ? existing
            : new PlanCountingCache(derivedPlans);
    DERIVED_PLANS.set(session, counter);
    return counter;
  }

  /** Inspects the stack, as H2 passes this information to no table. */
  private static boolean isPlanningView(SessionLocal session) {
    if (VIEW_PLANS.getOrNull(session) == null && !hasPlanCounter(session)) {
      return false; // H2 has requested no view's plan, so skip the slow stack walk
    }

    return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
        .walk(frames -> frames.anyMatch(frame -> frame.getDeclaringClass() == TableView.class));
  }
}
