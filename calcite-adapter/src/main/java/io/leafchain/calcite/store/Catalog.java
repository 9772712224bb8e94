package io.leafchain.calcite.store;

import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/**
 * The table definitions of one database version. It is immutable: DDL creates a new one. {@link
 * CatalogFormat} defines its stored form.
 */
public final class Catalog {

  private final Map<String, TableDefinition> tables;

  private Catalog(Map<String, TableDefinition> tables) {
    this.tables = Collections.unmodifiableMap(tables);
  }

  /** The tables, in the order of their names. */
  public Map<String, TableDefinition> getTables() {
    return tables;
  }

  public boolean contains(IndexDefinition index) {
    return tables.values().stream().anyMatch(table -> table.indexes.contains(index));
  }

  /** Adds or replaces a table, here and in the catalog's tree. */
  public Catalog withTable(TableDefinition table, BPlusTree tree) {
    tree.put(CatalogFormat.encodeTableKey(table.name), CatalogFormat.writeTable(table));
    Map<String, TableDefinition> newTables = new TreeMap<>(tables);
    newTables.put(table.name, table);
    return new Catalog(newTables);
  }

  /** Removes a table, here and from the catalog's tree. */
  public Catalog withoutTable(TableDefinition table, BPlusTree tree) {
    tree.remove(CatalogFormat.encodeTableKey(table.name));
    tree.remove(CatalogFormat.encodeCounterKey(table.name));
    Map<String, TableDefinition> newTables = new TreeMap<>(tables);
    newTables.remove(table.name);
    return new Catalog(newTables);
  }

  static Catalog load(BPlusTree tree) {
    Map<String, TableDefinition> tables = new TreeMap<>();
    for (TreeCursor cursor = tree.cursor(KeyRange.ALL, false); cursor.next(); ) {
      if (CatalogFormat.isTableKey(cursor.key())) {
        TableDefinition table = CatalogFormat.readTable(cursor.value());
        tables.put(table.name, table);
      }
    }
    return new Catalog(tables);
  }

  /** Returns the materialized view {@code name}, which is matched exactly. */
  public TableDefinition.View getView(String name) {
    TableDefinition table = tables.get(name);
    if (table == null || table.view == null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.NO_SUCH_TABLE, "Materialized view " + name + " not found");
    }
    return table.view;
  }
}
