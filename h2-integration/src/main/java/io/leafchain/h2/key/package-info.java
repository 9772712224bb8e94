/**
 * Encodes H2's values and search bounds as keys whose byte order is H2's sort order.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.key;

import org.jspecify.annotations.NullMarked;
