package io.leafchain.h2.leave;

import io.leafchain.h2.lifecycle.StartupListener;
import io.leafchain.h2.lifecycle.UnsafeOpenCheck;
import io.leafchain.h2.storage.EngineMapRegistry;
import io.leafchain.h2.workaround.ChunkLayoutRepair;
import io.leafchain.h2.workaround.SynchronousChunkWriter;
import java.util.Map;
import java.util.regex.Pattern;
import org.h2.api.TableEngine;
import org.h2.command.ddl.CreateTableData;
import org.h2.engine.Database;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.db.MVPrimaryIndex;
import org.h2.mvstore.db.MVTable;
import org.h2.mvstore.tx.Transaction;
import org.h2.result.SearchRow;
import org.h2.table.Table;
import org.h2.value.VersionedValue;

/**
 * Starts a database with native tables, so that H2 rebuilds its indexes, and then removes the
 * remaining engine data. It is needed because a system property may set a default engine that a URL
 * cannot unset.
 */
public final class UninstallTableEngine implements TableEngine {
  /**
   * Matches an index definition in H2's catalog. H2 may ignore failures of other statements, as
   * usual.
   */
  private static final Pattern INDEX_DEFINITION =
      Pattern.compile("^CREATE [A-Z ]*(INDEX|PRIMARY KEY)[A-Z ]* (U&)?\"");

  private boolean closedByEngine;

  /** Called by H2. */
  public UninstallTableEngine() {}

  @Override
  public Table createTable(CreateTableData data) {
    Database database = data.session.getDatabase();
    if (data.id != 0) {
      MVTable table = database.getStore().createTable(data);
      if (closedByEngine && !data.temporary) {
        rollBackOrphanedRows(((MVPrimaryIndex) table.getScanIndex(data.session)).getMVMap());
      }
      return table;
    }
    ChunkLayoutRepair.apply(database.getStore().getMvStore());
    Table catalog = database.getStore().createTable(data);
    UnsafeOpenCheck unsafeOpenCheck = new UnsafeOpenCheck(catalog, data);
    closedByEngine =
        unsafeOpenCheck.getState() == UnsafeOpenCheck.State.CLOSED
            && database.getStore().getTransactionStore().getOpenTransactions().stream()
                .noneMatch(Transaction::hasChanges);
    new StartupListener(database, () -> removeEngineData(database, unsafeOpenCheck))
        .abortOnFailureOf(INDEX_DEFINITION.asPredicate());
    return catalog;
  }

  /**
   * A crash can leave an uncommitted change with no undo record. H2 cannot build an index over such
   * a row, so this restores its committed version.
   */
  @SuppressWarnings("unchecked") // in H2, a row is also its committed VersionedValue
  private static void rollBackOrphanedRows(MVMap<Long, VersionedValue<SearchRow>> rows) {
    for (Map.Entry<Long, VersionedValue<SearchRow>> row : rows.entrySet()) {
      if (!row.getValue().isCommitted()) {
        VersionedValue<?> committed = row.getValue().getCommittedValue();
        if (committed == null) {
          rows.remove(row.getKey());
        } else {
          rows.put(row.getKey(), (VersionedValue<SearchRow>) committed);
        }
      }
    }
  }

  private static void removeEngineData(Database database, UnsafeOpenCheck unsafeOpenCheck) {
    SynchronousChunkWriter.installIfNeeded(database.getStore().getMvStore());
    database.getStore().flush();
    new EngineMapRegistry(database).removeAll();
    unsafeOpenCheck.uninstall();
    database.getStore().flush();
  }
}
