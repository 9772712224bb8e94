/**
 * Reflective access to H2's non-public members.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.reflect;

import org.jspecify.annotations.NullMarked;
