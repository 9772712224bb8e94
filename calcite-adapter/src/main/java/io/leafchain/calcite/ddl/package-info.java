/**
 * Parses and runs the statements that define tables and indexes. Internal to the adapter, not an
 * API.
 */
@NullMarked
package io.leafchain.calcite.ddl;

import org.jspecify.annotations.NullMarked;
