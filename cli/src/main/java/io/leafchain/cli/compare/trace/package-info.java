/** Reads an application's statements from H2's trace file. Internal to the command, not an API. */
@NullMarked
package io.leafchain.cli.compare.trace;

import org.jspecify.annotations.NullMarked;
