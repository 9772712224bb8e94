/**
 * Analysis and wrapping of H2's expressions, independent of any plan.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.h2.expression;

import org.jspecify.annotations.NullMarked;
