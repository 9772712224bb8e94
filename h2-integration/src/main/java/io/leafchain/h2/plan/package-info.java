/**
 * H2's entry points into the planner, the fast paths that need no plan, and join ordering.
 * docs/architecture.md follows one query through them.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.plan;

import org.jspecify.annotations.NullMarked;
