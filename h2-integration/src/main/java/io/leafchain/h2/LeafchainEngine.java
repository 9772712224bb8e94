package io.leafchain.h2;

import io.leafchain.h2.compat.H2Version;
import io.leafchain.h2.compat.PlainH2Fallback;
import io.leafchain.h2.lifecycle.FilteredCatalogTable;
import io.leafchain.h2.lifecycle.UnsafeOpenCheck;
import io.leafchain.h2.storage.DatabaseContext;
import io.leafchain.h2.write.PurgeBacklog;
import org.h2.api.TableEngine;
import org.h2.command.ddl.CreateTableData;
import org.h2.engine.Database;
import org.h2.table.Table;
import org.jspecify.annotations.Nullable;

/**
 * Table engine that creates H2 tables with Leafchain indexes. Enable it for a database with {@code
 * ;DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine} in its URL, or for one table with {@code
 * CREATE TABLE ... ENGINE "io.leafchain.h2.LeafchainEngine"}.
 */
public final class LeafchainEngine implements TableEngine {
  private @Nullable DatabaseContext databaseContext;
  private @Nullable PurgeBacklog purgeBacklog;

  /** Called by H2, once for each database. */
  public LeafchainEngine() {}

  @Override
  public Table createTable(CreateTableData data) {
    // No other class of the engine is loaded before this check, as it might not link.
    if (!H2Version.isSupported()) {
      return PlainH2Fallback.createTable(data);
    }
    Database database = data.session.getDatabase();

    if (data.id == 0) {
      Table catalog = FilteredCatalogTable.create(data);
      if (data.persistData) {
        databaseContext = new DatabaseContext(database, new UnsafeOpenCheck(catalog, data));
      }
      return catalog;
    }

    if (databaseContext == null) {
      databaseContext = new DatabaseContext(database, null);
    }
    if (purgeBacklog == null) {
      purgeBacklog = new PurgeBacklog();
    }
    return LeafchainTable.create(data, databaseContext, purgeBacklog);
  }
}
