/** The {@code leafchain} command: its entry point, and the list of its subcommands. */
@NullMarked
package io.leafchain.cli;

import org.jspecify.annotations.NullMarked;
