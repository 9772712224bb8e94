/**
 * The driver's SQL: Calcite's, with the types, casts and arithmetic corrected so that no value
 * changes silently. Internal to the adapter, not an API.
 */
@NullMarked
package io.leafchain.calcite.dialect;

import org.jspecify.annotations.NullMarked;
