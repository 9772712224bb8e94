/**
 * Stores index pages on the heap or in H2's file, and validates them at startup.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.storage;

import org.jspecify.annotations.NullMarked;
