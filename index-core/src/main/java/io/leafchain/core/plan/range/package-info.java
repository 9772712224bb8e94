/**
 * The algebra of key ranges, and iteration over them.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.core.plan.range;

import org.jspecify.annotations.NullMarked;
