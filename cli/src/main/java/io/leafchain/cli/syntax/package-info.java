/**
 * Parses the subset of SQL that the command needs: tokens, statements and a query's outer clauses.
 * Internal to the command, not an API.
 */
@NullMarked
package io.leafchain.cli.syntax;

import org.jspecify.annotations.NullMarked;
