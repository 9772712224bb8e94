/**
 * Binds the values of one execution to the access paths, and selects the cheapest.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.core.plan.cost;

import org.jspecify.annotations.NullMarked;
