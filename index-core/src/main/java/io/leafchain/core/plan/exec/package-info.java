/**
 * The scan operators, and the scan that can switch between them.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.core.plan.exec;

import org.jspecify.annotations.NullMarked;
