/**
 * Indexed tables for Apache Calcite: their storage, the planner rules that use their indexes, and a
 * JDBC driver. Start at {@link io.leafchain.calcite.LeafchainDriver}; the packages below this one
 * are internal.
 */
@NullMarked
package io.leafchain.calcite;

import org.jspecify.annotations.NullMarked;
