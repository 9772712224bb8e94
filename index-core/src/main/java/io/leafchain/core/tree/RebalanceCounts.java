package io.leafchain.core.tree;

/**
 * The numbers of rebalancing operations since a tree was opened.
 *
 * @param splits a full page became two, or two became three
 * @param redistributions a full page moved entries to a sibling
 * @param borrows an underfull page took entries from a sibling
 * @param merges an underfull page and its sibling became one
 */
public record RebalanceCounts(long splits, long redistributions, long borrows, long merges) {}
