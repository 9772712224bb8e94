package io.leafchain.h2.compat;

import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.h2.index.IndexType;
import org.h2.message.DbException;
import org.h2.result.Row;
import org.h2.table.IndexColumn;

/** A read-only index that is passed to H2, and is in no table's index list. */
public abstract class VirtualIndex extends CompatIndex {
  private static final IndexType TYPE = IndexType.createNonUnique(false);

  /** Uses the table and the name of {@code baseIndex}. */
  protected VirtualIndex(Index baseIndex, IndexColumn[] columns) {
    super(baseIndex.getTable(), 0, baseIndex.getName(), columns, 0, TYPE);
  }

  @Override
  protected double estimateCost(PlanRequest request) {
    throw createUnsupportedException();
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
    return 0;
  }

  @Override
  public boolean needRebuild() {
    return false;
  }

  @Override
  public void close(SessionLocal session) {}

  @Override
  public boolean areRowsEquivalent(Row firstRow, Row secondRow) {
    throw createUnsupportedException();
  }

  @Override
  public void add(SessionLocal session, Row row) {
    throw createUnsupportedException();
  }

  @Override
  public void remove(SessionLocal session, Row row) {
    throw createUnsupportedException();
  }

  @Override
  public void remove(SessionLocal session) {
    throw createUnsupportedException();
  }

  @Override
  public void truncate(SessionLocal session) {
    throw createUnsupportedException();
  }

  /** Creates the exception for the operations that H2 never calls on a virtual index. */
  public static DbException createUnsupportedException() {
    return DbException.getUnsupportedException("this operation on a read-only virtual index");
  }
}
