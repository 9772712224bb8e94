/**
 * Executes each subquery as a plan of its own, which an expression calls with the values of the
 * enclosing row. Internal to the adapter, not an API.
 */
@NullMarked
package io.leafchain.calcite.subquery;

import org.jspecify.annotations.NullMarked;
