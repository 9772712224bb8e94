/**
 * The access paths of one table, enumerated when a statement is prepared.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.core.plan.path;

import org.jspecify.annotations.NullMarked;
