/**
 * Corrections of H2's bugs, in query results, recovery and concurrency. A class with no version
 * check applies to every supported H2.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.workaround;

import org.jspecify.annotations.NullMarked;
