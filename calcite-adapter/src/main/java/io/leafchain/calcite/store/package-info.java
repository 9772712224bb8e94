/**
 * Keeps a database's tables in trees: the catalog, transactions, snapshots and writing. Internal to
 * the adapter, not an API.
 */
@NullMarked
package io.leafchain.calcite.store;

import org.jspecify.annotations.NullMarked;
