/**
 * The planner, which selects and executes the access path of one table. Internal: it is for the
 * adapters, and may change in any release.
 *
 * <p>It is independent of SQL. A <em>host</em> (the H2 engine, or the Calcite adapter) does three
 * things:
 *
 * <ol>
 *   <li>Once for each statement, it describes the query as a {@link
 *       io.leafchain.core.plan.spec.ScanSpec} and gets a {@link
 *       io.leafchain.core.plan.path.TablePlan}, which lists the access paths.
 *   <li>For each execution, it supplies a {@link io.leafchain.core.plan.cost.ScanContext}, which
 *       converts sargable predicates to key ranges and reads entries.
 *   <li>It reads rows from the resulting {@link io.leafchain.core.plan.exec.AdaptiveScan}, and
 *       evaluates the residual conjuncts on each.
 * </ol>
 *
 * <p>A <em>column</em> is a table column or an indexed expression, with an id that the host
 * assigns. A <em>conjunct</em> is an operand of a filter's top-level AND. A path <em>satisfies</em>
 * a conjunct if it is true for every row that the path returns; the other conjuncts are
 * <em>residual</em>.
 */
@NullMarked
package io.leafchain.core.plan;

import org.jspecify.annotations.NullMarked;
