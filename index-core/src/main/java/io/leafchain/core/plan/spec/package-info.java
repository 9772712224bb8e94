/**
 * What a host requests from the planner: predicates, order, limit and aggregate, with the indexes
 * and their cost constants.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.core.plan.spec;

import org.jspecify.annotations.NullMarked;
