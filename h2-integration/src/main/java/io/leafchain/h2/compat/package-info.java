/**
 * The supported H2 versions, and base classes that hide the differences between them.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.compat;

import org.jspecify.annotations.NullMarked;
