/**
 * What every subcommand shares at the terminal: exit codes, errors, output and progress. Internal
 * to the command, not an API.
 */
@NullMarked
package io.leafchain.cli.terminal;

import org.jspecify.annotations.NullMarked;
