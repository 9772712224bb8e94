package io.leafchain.h2.lifecycle;

import io.leafchain.h2.compat.VirtualIndex;
import io.leafchain.h2.reflect.H2Internals;
import io.leafchain.h2.workaround.RightsTrackingCatalog;
import org.h2.command.ddl.CreateTableData;
import org.h2.engine.SessionLocal;
import org.h2.index.Cursor;
import org.h2.index.Index;
import org.h2.index.IndexType;
import org.h2.mvstore.MVStoreException;
import org.h2.mvstore.db.MVTable;
import org.h2.mvstore.db.Store;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.table.IndexColumn;
import org.h2.table.Table;
import org.h2.value.Value;
import org.h2.value.ValueVarchar;
import org.jspecify.annotations.Nullable;

/**
 * H2's catalog for a startup with the engine. The {@link UnsafeOpenCheckScript} is only for plain
 * H2, so each of its statements is returned with empty SQL. It keeps its id, as H2 deletes the maps
 * of ids that are not in the catalog. The stored rows do not change.
 */
public final class FilteredCatalogTable extends RightsTrackingCatalog {
  private static final int ID_COLUMN = 0;
  private static final int SQL_COLUMN = 3;

  private FilteredCatalogTable(CreateTableData data) {
    super(data);
  }

  /** Opens the catalog of a database. Only a persistent database can have the script. */
  public static Table create(CreateTableData data) {
    Store store = data.session.getDatabase().getStore();
    try {
      MVTable catalog =
          data.persistData ? new FilteredCatalogTable(data) : new RightsTrackingCatalog(data);
      H2Internals.registerTable(store, catalog);
      return catalog;
    } catch (MVStoreException e) {
      throw H2Internals.convertException(store, e);
    }
  }

  /** H2 adds one index, on the id, and reads the catalog only through what this returns. */
  @Override
  public Index addIndex(
      SessionLocal session,
      String name,
      int id,
      IndexColumn[] columns,
      int uniqueColumnCount,
      IndexType type,
      boolean create,
      @Nullable String comment) {
    return new FilteredIdIndex(
        super.addIndex(session, name, id, columns, uniqueColumnCount, type, create, comment));
  }

  private static final class FilteredIdIndex extends VirtualIndex {
    private final Index delegate;

    FilteredIdIndex(Index delegate) {
      super(delegate, delegate.getIndexColumns());
      this.delegate = delegate;
    }

    @Override
    public Row getRow(SessionLocal session, long key) {
      return delegate.getRow(session, key);
    }

    /** Only the startup scans without bounds. */
    @Override
    public Cursor find(
        SessionLocal session,
        @Nullable SearchRow first,
        @Nullable SearchRow last,
        boolean reverse) {
      Cursor statements = delegate.find(session, first, last, reverse);
      return first == null ? new ScriptFilteringCursor(statements) : statements;
    }
  }

  private record ScriptFilteringCursor(Cursor statements) implements Cursor {
    @Override
    public boolean next() {
      return statements.next();
    }

    @Override
    public Row get() {
      Row row = statements.get();
      int id = row.getValue(ID_COLUMN).getInt();
      if (id < UnsafeOpenCheckScript.FIRST_ID
          || id >= UnsafeOpenCheckScript.FIRST_ID + UnsafeOpenCheckScript.STATEMENT_COUNT) {
        return row;
      }
      Value[] values = row.getValueList().clone();
      values[SQL_COLUMN] = ValueVarchar.EMPTY;
      return Row.get(values, SearchRow.MEMORY_CALCULATE, row.getKey());
    }

    @Override
    public SearchRow getSearchRow() {
      return get();
    }

    @Override
    public boolean previous() {
      throw VirtualIndex.createUnsupportedException();
    }
  }
}
