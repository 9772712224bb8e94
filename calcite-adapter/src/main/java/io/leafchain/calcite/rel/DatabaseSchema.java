package io.leafchain.calcite.rel;

import io.leafchain.calcite.store.Catalog;
import io.leafchain.calcite.store.Database;
import io.leafchain.calcite.store.Session;
import io.leafchain.calcite.store.Snapshot;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.AbstractSchema;
import org.jspecify.annotations.Nullable;

/** A database's tables as a Calcite schema. */
public final class DatabaseSchema extends AbstractSchema {
  /** The schema's name in the driver's connections. */
  public static final String NAME = "PUBLIC";

  public final Database database;
  final Supplier<Snapshot> snapshotSupplier;

  /** False to use only full table scans, and push no operator into them. */
  final boolean plannerEnabled;

  private @Nullable Catalog cachedCatalog;
  private Map<String, Table> tables = Map.of();

  /** Creates a schema that reads the pinned snapshots of {@code snapshotSupplier}. */
  public DatabaseSchema(Database database, Supplier<Snapshot> snapshotSupplier) {
    this.plannerEnabled = true;
    this.database = database;
    this.snapshotSupplier = snapshotSupplier;
  }

  /**
   * Creates a schema that reads in {@code session}, even for the statements of Calcite's driver.
   */
  public DatabaseSchema(Session session, boolean plannerEnabled) {
    this.plannerEnabled = plannerEnabled;
    this.database = session.database;
    this.snapshotSupplier = session::pinSnapshot;
  }

  public <T> T readSnapshot(Function<Snapshot, T> action) {
    Snapshot snapshot = snapshotSupplier.get();
    try {
      return action.apply(snapshot);
    } finally {
      snapshot.unpin();
    }
  }

  @Override
  protected Map<String, Table> getTableMap() {
    return getTablesForCatalog(readSnapshot(snapshot -> snapshot.catalog));
  }

  private synchronized Map<String, Table> getTablesForCatalog(Catalog catalog) {
    if (!catalog.equals(cachedCatalog)) {
      Map<String, Table> newTables = new TreeMap<>();
      catalog
          .getTables()
          .forEach((name, table) -> newTables.put(name, new IndexedTable(this, table)));
      tables = newTables;
      cachedCatalog = catalog;
    }
    return tables;
  }
}
