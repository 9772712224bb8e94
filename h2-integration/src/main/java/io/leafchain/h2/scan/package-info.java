/**
 * Scans index ranges for the rows that are visible to a read view.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.scan;

import org.jspecify.annotations.NullMarked;
