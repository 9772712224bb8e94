/**
 * The startup listener, and the check that stops plain H2 from opening a file unsafely.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.lifecycle;

import org.jspecify.annotations.NullMarked;
