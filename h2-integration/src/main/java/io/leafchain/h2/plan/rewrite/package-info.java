/**
 * Changes H2's statement, so that H2 skips the work that a planned scan does.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.plan.rewrite;

import org.jspecify.annotations.NullMarked;
