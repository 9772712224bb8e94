/**
 * The subcommands that work on one database: sql, import, check and leave.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.cli.database;

import org.jspecify.annotations.NullMarked;
