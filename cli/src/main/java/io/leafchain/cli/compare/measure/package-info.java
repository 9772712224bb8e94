/**
 * Executes a query on every engine, verifies that the results match, and times it. Internal to the
 * command, not an API.
 */
@NullMarked
package io.leafchain.cli.compare.measure;

import org.jspecify.annotations.NullMarked;
