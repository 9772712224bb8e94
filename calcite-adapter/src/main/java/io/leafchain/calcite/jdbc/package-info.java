/**
 * The connections, statements and result sets of the Leafchain driver. Internal to the adapter, not
 * an API.
 */
@NullMarked
package io.leafchain.calcite.jdbc;

import org.jspecify.annotations.NullMarked;
