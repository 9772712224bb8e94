/**
 * Translates H2's statement into the core planner's input. It does not change the statement.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.plan.translate;

import org.jspecify.annotations.NullMarked;
