package io.leafchain.h2;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeStatistics;
import io.leafchain.h2.compat.CompatIndex;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.key.EntryFormat;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.scan.IndexConsistencyChecker;
import io.leafchain.h2.scan.IndexScan;
import io.leafchain.h2.scan.NativeIndexChecker;
import io.leafchain.h2.storage.DatabaseContext;
import io.leafchain.h2.storage.IndexPages;
import io.leafchain.h2.write.IndexTree;
import io.leafchain.h2.write.IndexWriter;
import io.leafchain.h2.write.UniqueCheck;
import java.util.function.Predicate;
import org.h2.engine.SessionLocal;
import org.h2.index.Cursor;
import org.h2.index.Index;
import org.h2.index.SingleRowCursor;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.table.Column;
import org.jspecify.annotations.Nullable;

/** An H2 index whose entries are in a Leafchain tree. */
final class LeafchainIndex extends CompatIndex implements UniqueCheck.RowSearch {
  private final DatabaseContext databaseContext;
  private final IndexWriter writer;
  private final EntryFormat format;
  private final IndexTree indexTree;
  private final UniqueCheck uniqueCheck;

  /** Replaces {@code nativeIndex}, with the same id, name and columns. */
  LeafchainIndex(
      Index nativeIndex,
      EntryFormat format,
      IndexPages pages,
      IndexWriter writer,
      DatabaseContext databaseContext) {
    super(
        nativeIndex.getTable(),
        nativeIndex.getId(),
        nativeIndex.getName(),
        nativeIndex.getIndexColumns(),
        nativeIndex.getUniqueColumnCount(),
        nativeIndex.getIndexType());
    this.databaseContext = databaseContext;
    this.writer = writer;
    this.format = format;
    this.indexTree = writer.createIndexTree(this, format, pages);
    this.uniqueCheck = new UniqueCheck(indexTree, this);
  }

  IndexTree getIndexTree() {
    return indexTree;
  }

  /** Returns a description of the first inconsistency in the index, or null. */
  @Nullable String findInconsistency() {
    if (databaseContext.isNativeRebuildIncomplete() && database.isReadOnly()) {
      return "Plain H2 did not finish rebuilding the native index "
          + getName()
          + ". Open the database with DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine,"
          + " or run `leafchain leave` again";
    }
    String problem = IndexConsistencyChecker.findInconsistency(indexTree);
    return problem != null ? problem : NativeIndexChecker.findInconsistency(indexTree);
  }

  /** Returns the tree's statistics. A corrupt index is never read, and is reported as empty. */
  TreeStatistics getStatistics() {
    indexTree.getPurgeCoordinator().purge();
    try {
      return indexTree.getTree().statistics();
    } catch (RuntimeException e) {
      if (!indexTree.getPages().isCorrupt()) {
        throw e;
      }
      return BPlusTree.create().statistics();
    }
  }

  @Override
  public String getPlanSQL() {
    return super.getPlanSQL() + " (Leafchain)";
  }

  // Reading

  @Override
  public Cursor find(
      SessionLocal session, @Nullable SearchRow first, @Nullable SearchRow last, boolean reverse) {
    SearchRow start = reverse ? last : first;
    SearchRow end = reverse ? first : last;
    return IndexScan.fromBounds(session, indexTree, createReadView(session), start, end, reverse);
  }

  @Override
  public boolean canFindNext() {
    return true;
  }

  @Override
  public Cursor findNext(
      SessionLocal session,
      @Nullable SearchRow previous,
      @Nullable SearchRow last,
      boolean reverse) {
    KeyRange range = format.createRange(session, reverse ? last : null, reverse ? null : last);
    if (previous != null) {
      byte[] prefix = format.createRange(session, previous, previous).low();
      range = range.intersect(reverse ? KeyRange.of(null, prefix) : KeyRange.abovePrefix(prefix));
    }
    return new IndexScan(indexTree, createReadView(session), range, reverse);
  }

  @Override
  public boolean canGetColumnValue(Column column) {
    return format.getFieldIndex(column.getColumnId()) >= 0;
  }

  @Override
  public boolean canGetFirstOrLast() {
    return true;
  }

  @Override
  public Cursor findFirstOrLast(SessionLocal session, boolean first) {
    IndexScan scan =
        new IndexScan(indexTree, createReadView(session), EntryFormat.NOT_NULL, !first);
    Cursor cursor = new SingleRowCursor(scan.next() ? scan.getRow() : null);
    scan.abandonRange();
    return cursor;
  }

  @Override
  public @Nullable Row findFirstRow(ReadView view, KeyRange range, Predicate<byte[]> entryFilter) {
    for (IndexScan scan = new IndexScan(indexTree, view, range, false); scan.next(); ) {
      if (entryFilter.test(scan.getEntry())) {
        return scan.getRow();
      }
    }
    return null;
  }

  private ReadView createReadView(SessionLocal session) {
    databaseContext.afterStartup(); // H2 does not lock the tables of a nested join
    return indexTree.getRowStore().createReadView(session.getTransaction());
  }

  @Override
  protected double estimateCost(PlanRequest request) {
    // H2's native cost estimate, so that join orders match those of plain H2.
    return 10.0 * estimateNativeCost(request, getRowCountApproximation(request.session()));
  }

  @Override
  public long getRowCount(SessionLocal session) {
    return table.getRowCount(session);
  }

  @Override
  public long getRowCountApproximation(SessionLocal session) {
    return table.getRowCountApproximation(session);
  }

  @Override
  public long getDiskSpaceUsed(boolean approximate) {
    return indexTree.getPages().getDiskSpaceUsed(approximate);
  }

  // Writing

  @Override
  public void add(SessionLocal session, Row row) {
    writer.addEntry(session, indexTree, row, needsUniqueCheck(row) ? uniqueCheck : null);
  }

  /** No-op: the table marked the entry as deleted before the row store changed. */
  @Override
  public void remove(SessionLocal session, Row row) {}

  @Override
  public void update(SessionLocal session, Row oldRow, Row newRow) {
    if (!areRowsEquivalent(oldRow, newRow)) {
      add(session, newRow);
    }
  }

  @Override
  public boolean areRowsEquivalent(Row firstRow, Row secondRow) {
    return format.haveSameEntry(firstRow, secondRow);
  }

  @Override
  public void truncate(SessionLocal session) {
    indexTree.clear();
  }

  @Override
  public void remove(SessionLocal session) {
    databaseContext.afterStartup();
    writer.dropIndex(session, indexTree);
  }

  @Override
  public boolean needRebuild() {
    return false;
  }

  @Override
  public void close(SessionLocal session) {}
}
