package io.leafchain.h2.write;

import java.util.List;

/**
 * The entry count of a key range at one instant.
 *
 * @param entryCount the number of entries, pending or not
 * @param pendingEntries the entries that have a transaction id
 */
public record RangeCount(long entryCount, List<byte[]> pendingEntries) {}
