/**
 * Runs a plan as one of H2's cursors, and formats it for EXPLAIN.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.plan.exec;

import org.jspecify.annotations.NullMarked;
