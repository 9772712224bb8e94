/**
 * Runs SQL scripts, and translates the dumps of MySQL and PostgreSQL.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.cli.script;

import org.jspecify.annotations.NullMarked;
