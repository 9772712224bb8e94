package io.leafchain.calcite.ddl;

import io.leafchain.calcite.dialect.ExpressionCompiler;
import io.leafchain.calcite.dialect.IndexExpression;
import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.IndexDefinition.Kind;
import io.leafchain.calcite.model.RowExpression;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.store.IndexBuilder;
import io.leafchain.calcite.store.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Executes DDL within a transaction, whose rollback removes the changes of a failed statement. */
public final class DdlExecutor {
  private static final DdlStatement.Key ROW_ID = new DdlStatement.Key(null, Kind.ROW_ID, List.of());

  private final Transaction transaction;
  private final boolean caseSensitive;
  private final ViewQueryExecutor queryExecutor;

  public DdlExecutor(
      Transaction transaction, boolean caseSensitive, ViewQueryExecutor queryExecutor) {
    this.transaction = transaction;
    this.caseSensitive = caseSensitive;
    this.queryExecutor = queryExecutor;
  }

  public void execute(DdlStatement ddl) {
    switch (ddl) {
      case DdlStatement.CreateTable create -> createTable(create);
      case DdlStatement.CreateIndex create -> createIndex(create);
      case DdlStatement.DropTable drop -> dropTable(drop);
      case DdlStatement.DropIndex drop -> dropIndex(drop);
      case DdlStatement.Truncate truncate -> {
        TableDefinition table = getTable(truncate.name());
        table.requireWritable();
        transaction.truncateTable(table, truncate.restartIdentity());
      }
      case DdlStatement.CreateView create -> createView(create);
      case DdlStatement.RefreshView refresh -> {
        TableDefinition table = getTable(refresh.name());
        requireKind(table, true, refresh.name());
        new ViewLoader(transaction, queryExecutor).refreshView(table);
      }
      case DdlStatement.BackupTo _ ->
          throw new UncheckedSqlException(
              UncheckedSqlException.UNSUPPORTED,
              "BACKUP cannot be part of a batch or a list of definitions");
    }
  }

  private void createView(DdlStatement.CreateView create) {
    if (checkTableNameAvailable(create.name(), create.ifNotExists())) {
      String name = create.name().text();
      IndexDefinition clusteredIndex = createIndexDefinition(name, List.of(), ROW_ID);
      new ViewLoader(transaction, queryExecutor)
          .createView(name, create.query(), clusteredIndex, this::namesEqual);
    }
  }

  private boolean checkTableNameAvailable(DdlStatement.Name name, boolean ifNotExists) {
    boolean available = findTable(name) == null;
    if (!available && !ifNotExists) {
      throw name.createException(
          UncheckedSqlException.TABLE_EXISTS, "Table " + name.text() + " already exists");
    }
    return available;
  }

  private static void requireKind(TableDefinition table, boolean view, DdlStatement.Name name) {
    if (view != (table.view != null)) {
      String kind =
          view ? "a table, not a materialized view," : "a materialized view, not a table,";
      throw name.createException(UncheckedSqlException.NOT_WRITABLE, table.name + " is " + kind);
    }
  }

  private void createTable(DdlStatement.CreateTable create) {
    DdlStatement.Name name = create.name();
    if (!checkTableNameAvailable(name, create.ifNotExists())) {
      return;
    }
    List<Column> columns = buildColumns(create);
    List<DdlStatement.Key> primaryKeys =
        create.keys().stream().filter(key -> key.kind() == Kind.PRIMARY_KEY).toList();
    if (primaryKeys.size() > 1) {
      DdlStatement.Name duplicateKeyColumn = primaryKeys.get(1).columns().get(0).name();
      throw duplicateKeyColumn.createException(
          UncheckedSqlException.SYNTAX, "A table has one primary key, but found a second");
    }
    DdlStatement.Key rowKey = primaryKeys.isEmpty() ? ROW_ID : primaryKeys.get(0);
    IndexDefinition clustered = createIndexDefinition(name.text(), columns, rowKey);
    for (IndexDefinition.KeyPart part : clustered.keyParts) {
      columns.set(part.column(), columns.get(part.column()).withNotNull());
    }
    TableDefinition table = new TableDefinition(name.text(), columns, List.of(clustered), null);
    transaction.putTable(table);
    for (DdlStatement.Key key : create.keys()) {
      if (key.kind() == Kind.UNIQUE) {
        table = table.withIndex(createIndexDefinition(table.name, columns, key));
        transaction.putTable(table);
      }
    }
  }

  private List<Column> buildColumns(DdlStatement.CreateTable create) {
    List<Column> columns = new ArrayList<>();
    for (DdlStatement.ColumnDefinition column : create.columns()) {
      DdlStatement.Name name = column.name();
      if (columns.stream().anyMatch(other -> namesEqual(other.name(), name.text()))) {
        throw name.createException(
            UncheckedSqlException.COLUMN_EXISTS, "Column " + name.text() + " is repeated");
      }
      Column newColumn = column.column();
      if (newColumn.identity() != null
          && columns.stream().anyMatch(other -> other.identity() != null)) {
        throw name.createException(
            UncheckedSqlException.SYNTAX, "A table has one identity column, but found a second");
      } else if (newColumn.defaultValue() != null) {
        ExpressionCompiler.checkDefault(newColumn, newColumn.defaultValue());
      }
      columns.add(newColumn);
    }
    return columns;
  }

  private void createIndex(DdlStatement.CreateIndex create) {
    TableDefinition table = getTable(create.table());
    DdlStatement.Name name = create.key().name();
    if (create.ifNotExists() && name != null && indexExists(name.text())) {
      return;
    }
    TableDefinition indexedTable =
        table.withIndex(createIndexDefinition(table.name, table.columns, create.key()));
    IndexBuilder.buildIndex(
        transaction, indexedTable, indexedTable.getEntryFormats().get(table.indexes.size()));
    transaction.putTable(indexedTable);
  }

  private IndexDefinition createIndexDefinition(
      String table, List<Column> columns, DdlStatement.Key key) {
    List<IndexDefinition.KeyPart> parts = new ArrayList<>();
    for (DdlStatement.KeyColumn keyColumn : key.columns()) {
      DdlStatement.Name name = keyColumn.name();
      if (keyColumn.expression() != null) {
        if (key.kind() == Kind.PRIMARY_KEY) {
          throw name.createException(
              UncheckedSqlException.SYNTAX,
              "A primary key takes only columns, but found " + name.text());
        }
        RowExpression expression =
            IndexExpression.compileExpression(keyColumn.expression(), columns);
        parts.add(
            new IndexDefinition.KeyPart(
                -1, expression, keyColumn.descending(), keyColumn.nullsFirst()));
        continue;
      }
      int column =
          IntStream.range(0, columns.size())
              .filter(i -> namesEqual(columns.get(i).name(), name.text()))
              .findFirst()
              .orElseThrow(() ->
                  name.createException(
                      UncheckedSqlException.NO_SUCH_COLUMN,
                      "Table " + table + " has no column " + name.text()));
      if (parts.stream().anyMatch(part -> part.column() == column)) {
        throw name.createException(
            UncheckedSqlException.COLUMN_EXISTS, "Column " + name.text() + " is repeated");
      }
      parts.add(
          new IndexDefinition.KeyPart(
              column, null, keyColumn.descending(), keyColumn.nullsFirst()));
    }
    return new IndexDefinition(
        resolveIndexName(table, key), key.kind(), parts, transaction.createTree().getRootId());
  }

  private String resolveIndexName(String table, DdlStatement.Key key) {
    DdlStatement.Name explicitName = key.name();
    if (explicitName != null) {
      if (indexExists(explicitName.text())) {
        throw explicitName.createException(
            UncheckedSqlException.INDEX_EXISTS, "Index " + explicitName.text() + " already exists");
      }
      return explicitName.text();
    }
    String baseName =
        switch (key.kind()) {
          case ROW_ID -> table + "_ROWS";
          case PRIMARY_KEY -> table + "_PK";
          case UNIQUE -> table + "_" + getFirstKeyPartName(key) + "_KEY";
          case PLAIN -> table + "_" + getFirstKeyPartName(key) + "_INDEX";
        };
    String name = baseName;
    for (int suffix = 2; indexExists(name); suffix++) {
      name = baseName + suffix;
    }
    return name;
  }

  private static String getFirstKeyPartName(DdlStatement.Key key) {
    DdlStatement.KeyColumn first = key.columns().get(0);
    return first.expression() == null ? first.name().text() : "EXPRESSION";
  }

  private void dropTable(DdlStatement.DropTable drop) {
    TableDefinition table = findTable(drop.name());
    if (table != null) {
      requireKind(table, drop.view(), drop.name());
      table.indexes.forEach(index -> transaction.openTree(index).destroy());
      transaction.removeTable(table);
    } else if (!drop.ifExists()) {
      throw createTableNotFoundException(drop.name());
    }
  }

  private void dropIndex(DdlStatement.DropIndex drop) {
    DdlStatement.Name name = drop.name();
    for (TableDefinition table : transaction.getCatalog().getTables().values()) {
      for (IndexDefinition index : table.indexes) {
        if (namesEqual(index.name, name.text())) {
          if (index.isClustered()) {
            throw name.createException(
                UncheckedSqlException.SYNTAX,
                "Cannot drop " + index.name + ", which holds the rows of " + table.name + ",");
          }
          transaction.openTree(index).destroy();
          transaction.putTable(table.withoutIndex(index));
          return;
        }
      }
    }
    if (!drop.ifExists()) {
      throw name.createException(
          UncheckedSqlException.NO_SUCH_INDEX, "Index " + name.text() + " not found");
    }
  }

  private TableDefinition getTable(DdlStatement.Name name) {
    TableDefinition table = findTable(name);
    if (table == null) {
      throw createTableNotFoundException(name);
    }
    return table;
  }

  private static UncheckedSqlException createTableNotFoundException(DdlStatement.Name name) {
    return name.createException(
        UncheckedSqlException.NO_SUCH_TABLE, "Table " + name.text() + " not found");
  }

  private @Nullable TableDefinition findTable(DdlStatement.Name name) {
    return transaction.getCatalog().getTables().values().stream()
        .filter(table -> namesEqual(table.name, name.text()))
        .findFirst()
        .orElse(null);
  }

  private boolean indexExists(String name) {
    return transaction.getCatalog().getTables().values().stream()
        .flatMap(table -> table.indexes.stream())
        .anyMatch(index -> namesEqual(index.name, name));
  }

  private boolean namesEqual(String a, String b) {
    return caseSensitive ? a.equals(b) : a.equalsIgnoreCase(b);
  }
}
