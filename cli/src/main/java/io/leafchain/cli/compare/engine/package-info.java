/**
 * The engines under comparison: how each builds an index, executes a query and reports its plan.
 * Internal to the command, not an API.
 */
@NullMarked
package io.leafchain.cli.compare.engine;

import org.jspecify.annotations.NullMarked;
