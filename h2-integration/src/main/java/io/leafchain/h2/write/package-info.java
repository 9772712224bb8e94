/**
 * Keeps a table's index trees consistent with its rows: index builds, pending entries and purge.
 * Start at {@link io.leafchain.h2.write.IndexWriter}.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.write;

import org.jspecify.annotations.NullMarked;
