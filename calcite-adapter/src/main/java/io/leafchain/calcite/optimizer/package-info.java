/**
 * Converts a logical plan of the Leafchain driver to a physical one, with selected rules and a
 * bounded search. Internal to the adapter, not an API.
 */
@NullMarked
package io.leafchain.calcite.optimizer;

import org.jspecify.annotations.NullMarked;
