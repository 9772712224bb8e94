/**
 * Detects whether a closed file uses the engine, and converts it to plain H2.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.leave;

import org.jspecify.annotations.NullMarked;
