/**
 * Replays a workload on two copies of a database in lockstep, verifying and timing each statement.
 * Internal to the command, not an API.
 */
@NullMarked
package io.leafchain.cli.compare.replay;

import org.jspecify.annotations.NullMarked;
