/**
 * Snapshot reads of H2's row store, and the row cache.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.rows;

import org.jspecify.annotations.NullMarked;
