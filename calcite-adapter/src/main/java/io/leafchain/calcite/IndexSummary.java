package io.leafchain.calcite;

import io.leafchain.core.tree.TreeStatistics;
import java.util.List;

/**
 * One tree of a table.
 *
 * @param table the table's name
 * @param name the index's name, which is unique in the database
 * @param columns the declared columns; empty for the rows of a table with no primary key
 * @param unique whether the index rejects duplicates
 * @param clustered whether this tree stores the rows
 * @param statistics the tree's size and structure
 */
public record IndexSummary(
    String table,
    String name,
    List<String> columns,
    boolean unique,
    boolean clustered,
    TreeStatistics statistics) {}
