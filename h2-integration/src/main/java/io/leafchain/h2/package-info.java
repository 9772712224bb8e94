/**
 * The H2 table engine. H2 manages the rows, locks and transactions; the engine manages the indexes.
 * This package contains the entry points for H2 and for users, and wires the internal packages
 * together.
 *
 * <p>Terms:
 *
 * <ul>
 *   <li>An <em>entry</em> is the indexed columns of one row version, followed by the row id.
 *   <li>A transaction writes its <em>transaction id</em> into each entry that it adds or deletes.
 *       The entry is then <em>pending</em>, until <em>purge</em> removes the entry or clears the
 *       id.
 *   <li>A <em>version</em> counts the changes of a table's row store. A <em>read view</em> is a
 *       reader's snapshot of that store, at some version.
 *   <li>An index's <em>low watermark</em> is the oldest version for which it has every entry.
 *   <li><em>Plain H2</em> is H2 without the engine. Its tables and indexes are <em>native</em>.
 * </ul>
 */
@NullMarked
package io.leafchain.h2;

import org.jspecify.annotations.NullMarked;
