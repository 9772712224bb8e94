/**
 * Compiles a query or DML for the Leafchain driver, and holds the state of one execution. Internal
 * to the adapter, not an API.
 */
@NullMarked
package io.leafchain.calcite.prepare;

import org.jspecify.annotations.NullMarked;
