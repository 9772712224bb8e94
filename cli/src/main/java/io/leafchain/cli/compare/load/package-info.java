/**
 * Loads files, scripts and databases into private copies, one for each engine. Internal to the
 * command, not an API.
 */
@NullMarked
package io.leafchain.cli.compare.load;

import org.jspecify.annotations.NullMarked;
