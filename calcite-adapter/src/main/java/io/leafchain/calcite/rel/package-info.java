/**
 * The tables as Calcite sees them, with the planner's rules and operators. Internal to the adapter,
 * not an API.
 */
@NullMarked
package io.leafchain.calcite.rel;

import org.jspecify.annotations.NullMarked;
