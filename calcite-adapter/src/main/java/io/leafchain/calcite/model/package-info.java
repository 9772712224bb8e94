/**
 * Tables, columns and types, how their values are encoded in an index, and the errors that a value
 * can cause. Internal to the adapter, not an API.
 */
@NullMarked
package io.leafchain.calcite.model;

import org.jspecify.annotations.NullMarked;
