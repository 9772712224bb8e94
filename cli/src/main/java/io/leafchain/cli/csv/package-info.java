/**
 * Reads CSV files in common formats into typed columns with normalized names. Internal to the
 * command, not an API.
 */
@NullMarked
package io.leafchain.cli.csv;

import org.jspecify.annotations.NullMarked;
