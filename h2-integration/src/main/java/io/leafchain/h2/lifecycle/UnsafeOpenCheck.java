package io.leafchain.h2.lifecycle;

import io.leafchain.h2.compat.CompatIndex;
import java.util.List;
import org.h2.command.ddl.CreateTableData;
import org.h2.engine.Database;
import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.db.MVPrimaryIndex;
import org.h2.mvstore.db.MVSecondaryIndex;
import org.h2.mvstore.tx.VersionedValueType;
import org.h2.mvstore.type.LongDataType;
import org.h2.result.Row;
import org.h2.result.RowFactory;
import org.h2.result.SearchRow;
import org.h2.schema.Schema;
import org.h2.table.Table;
import org.h2.value.TypeInfo;
import org.h2.value.Value;
import org.h2.value.ValueInteger;
import org.h2.value.ValueVarchar;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Makes plain H2 reject a file whose indexes it would rebuild incorrectly. No engine code runs
 * then, so the check is SQL: the {@link UnsafeOpenCheckScript} is stored in H2's catalog, and reads
 * a row that this class maintains.
 */
public final class UnsafeOpenCheck {
  private static final String STATE_MAP = "table." + UnsafeOpenCheckScript.FIRST_ID;
  private static final long STATE_KEY = 1;

  /**
   * The script's first key in the catalog. H2 stores a statement under its id, and would delete the
   * first one along with its table.
   */
  private static final long FIRST_KEY = 2L * UnsafeOpenCheckScript.FIRST_ID;

  private final Database database;
  private final MVStore store;
  private final MVMap<Long, VersionedValue<SearchRow>> catalog;
  private final boolean connectionsBlocked;
  private @Nullable State state;
  private int indexCount;

  /** Stored as the ordinal plus 1. */
  public enum State {
    /** The engine closed the file with no transaction open. */
    CLOSED,
    /** The engine has changed an indexed table since. */
    OPEN,
    /** Plain H2 has begun to rebuild its native indexes, and has not finished. */
    REBUILDING;

    int getCode() {
      return List.of(values()).indexOf(this) + 1;
    }
  }

  /** Reads the check's state during startup, immediately after the catalog is opened. */
  public UnsafeOpenCheck(Table catalogTable, CreateTableData data) {
    this.database = catalogTable.getDatabase();
    this.store = database.getStore().getMvStore();
    this.catalog = ((MVPrimaryIndex) catalogTable.getScanIndex(data.session)).getMVMap();
    if (isInstalled() && store.hasMap(STATE_MAP)) {
      for (VersionedValue<SearchRow> entry : openStateMap().values()) {
        SearchRow row = entry.getCommittedValue();
        if (row != null) { // plain H2 adds its row after the engine's
          state = State.values()[row.getValue(0).getInt() - 1];
          indexCount = row.getValue(1).getInt();
        }
      }
    }
    this.connectionsBlocked =
        isInstalled() && catalogContains(UnsafeOpenCheckScript.BLOCK_CONNECTIONS_PREFIX, true);
    if (connectionsBlocked) {
      state = State.REBUILDING;
    }
  }

  /** Whether the catalog contains the script, which remains after plain H2 opens the file. */
  public boolean isInstalled() {
    return catalog.containsKey(FIRST_KEY);
  }

  /** Returns null if the native indexes are complete. */
  public synchronized @Nullable State getState() {
    return state;
  }

  /** Whether the SQL of any object in the catalog contains {@code text}. */
  public boolean catalogContains(String text) {
    return catalogContains(text, false);
  }

  private boolean catalogContains(String text, boolean asPrefix) {
    for (VersionedValue<SearchRow> entry : catalog.values()) {
      SearchRow row = entry.getCommittedValue();
      String sql = row == null ? "" : row.getValue(3).getString();
      if (asPrefix ? sql.startsWith(text) : sql.contains(text)) {
        return true;
      }
    }
    return false;
  }

  /** Stores {@code newState} and the index count, and returns whether either changed. */
  public synchronized boolean storeState(State newState) {
    int count = countIndexes();
    boolean changed = newState != state || count != indexCount;
    if (changed) {
      if (state == null) {
        installScript();
      }
      MVMap<Long, VersionedValue<SearchRow>> map = openStateMap();
      map.put(STATE_KEY, createRow(ValueInteger.get(newState.getCode()), ValueInteger.get(count)));
      for (long key : map.keySet()) {
        if (key != STATE_KEY) {
          map.remove(key);
        }
      }
      state = newState;
      indexCount = count;
    }
    return changed;
  }

  /**
   * Replaces a script of format 1, which is shorter, with the current one. It is called before H2
   * starts its background writer, so one flush writes all the statements or none.
   */
  public void migrateScript() {
    if (isInstalled()
        && !catalog.containsKey(FIRST_KEY + UnsafeOpenCheckScript.STATEMENT_COUNT - 1)) {
      installScript();
    }
  }

  /** Allows connections again, if the script has blocked them. */
  public void unblockConnections() {
    if (connectionsBlocked) {
      SessionLocal session = database.getSystemSession();
      session.setAllowLiterals(true);
      try {
        session.prepare(UnsafeOpenCheckScript.UNBLOCK_CONNECTIONS).update();
      } finally {
        session.setAllowLiterals(false);
      }
    }
  }

  /** Updates the stored index count. */
  public synchronized void updateIndexCount() {
    if (state != null) {
      storeState(state);
    }
  }

  /** Counts the indexes that plain H2 would store in separate maps. */
  private int countIndexes() {
    int count = 0;
    for (Schema schema : database.getAllSchemas()) {
      for (Index index : schema.getAllIndexes()) {
        if (!index.isTemporary()
            && (index instanceof CompatIndex || index instanceof MVSecondaryIndex)) {
          count++;
        }
      }
    }
    return count;
  }

  // A statement depends only on earlier ones, so a crash during either of these methods is
  // harmless.

  private void installScript() {
    for (int i = 0; i < UnsafeOpenCheckScript.STATEMENT_COUNT; i++) {
      UnsafeOpenCheckScript.Statement statement = UnsafeOpenCheckScript.STATEMENTS.get(i);
      int id = UnsafeOpenCheckScript.FIRST_ID + i;
      catalog.put(
          FIRST_KEY + i,
          createRow(
              ValueInteger.get(id),
              ValueInteger.get(0),
              ValueInteger.get(statement.type()),
              ValueVarchar.get(statement.sql())));
    }
  }

  /** Removes the script and its state from a file that has no Leafchain index. */
  public synchronized void uninstall() {
    store.removeMap(STATE_MAP);
    for (int i = UnsafeOpenCheckScript.STATEMENT_COUNT - 1; i >= 0; i--) {
      catalog.remove(FIRST_KEY + i);
    }
    state = null;
  }

  /** In H2, a row is also a {@code VersionedValue} that represents its committed version. */
  @SuppressWarnings("unchecked")
  private static VersionedValue<SearchRow> createRow(Value... values) {
    return (VersionedValue<SearchRow>)
        (VersionedValue<?>) Row.get(values, SearchRow.MEMORY_CALCULATE);
  }

  /** Opens the map of the script's table, as H2 would. */
  private MVMap<Long, VersionedValue<SearchRow>> openStateMap() {
    TypeInfo[] columns = {TypeInfo.TYPE_INTEGER, TypeInfo.TYPE_INTEGER};
    RowFactory rowFactory =
        database
            .getRowFactory()
            .createRowFactory(database, database.getCompareMode(), database, columns, null, false);
    // Without a transaction, which the script would count as recovered.
    return database
        .getStore()
        .getTransactionStore()
        .openMap(
            STATE_MAP,
            LongDataType.INSTANCE,
            new VersionedValueType<>(rowFactory.getRowDataType()));
  }
}
