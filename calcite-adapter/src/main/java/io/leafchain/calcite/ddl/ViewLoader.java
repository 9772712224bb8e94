package io.leafchain.calcite.ddl;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.StoredSql;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.store.IndexBuilder;
import io.leafchain.calcite.store.StaleIndexRebuilder;
import io.leafchain.calcite.store.Transaction;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Populates a materialized view from its query, as part of one transaction. */
final class ViewLoader {
  /** A source's DECIMAL may have more digits than Calcite's default types can declare. */
  private static final int INTEGER_DIGITS = 50;

  /** The scale for a Java object's BigDecimal, whose type declares none. */
  private static final int JAVA_SCALE = 10;

  private final Transaction transaction;
  private final ViewQueryExecutor queryExecutor;

  ViewLoader(Transaction transaction, ViewQueryExecutor queryExecutor) {
    this.transaction = transaction;
    this.queryExecutor = queryExecutor;
  }

  /** Defines the view {@code name}, and loads its rows into the empty {@code clusteredIndex}. */
  void createView(
      String name,
      StoredSql query,
      IndexDefinition clusteredIndex,
      BiPredicate<String, String> namesEqual) {
    TableDefinition.View view = createViewMetadata(queryExecutor.captureContext(query));
    try (ViewQueryExecutor.RowIterator rows =
        queryExecutor.openQuery(view.query(), transaction.getCancellation())) {
      List<Column> columns = new ArrayList<>();
      for (RelDataTypeField field : rows.getRowType().getFieldList()) {
        if (columns.stream().anyMatch(other -> namesEqual.test(other.name(), field.getName()))) {
          throw new UncheckedSqlException(
              UncheckedSqlException.COLUMN_EXISTS,
              "Column " + field.getName() + " is repeated; rename one with AS");
        }
        columns.add(toColumn(field));
      }
      loadRows(new TableDefinition(name, columns, List.of(clusteredIndex), view), rows);
    }
  }

  /** Replaces the rows of the view {@code table}, and rebuilds its indexes. */
  void refreshView(TableDefinition table) {
    TableDefinition.View view = createViewMetadata(requireNonNull(table.view).query());
    try (ViewQueryExecutor.RowIterator rows =
        queryExecutor.openQuery(view.query(), transaction.getCancellation())) {
      List<String> storedColumns = table.columns.stream().map(ViewLoader::describeColumn).toList();
      List<String> queryColumns =
          rows.getRowType().getFieldList().stream()
              .map(field -> describeColumn(toColumn(field)))
              .toList();
      if (!storedColumns.equals(queryColumns)) {
        throw new UncheckedSqlException(
            UncheckedSqlException.COLUMN_COUNT_MISMATCH,
            "View "
                + table.name
                + " has the columns "
                + storedColumns
                + ", but its query now gives "
                + queryColumns
                + "; drop it and create it again");
      }
      transaction.truncateTable(table, false);
      loadRows(
          new TableDefinition(
              table.name, table.columns, StaleIndexRebuilder.recompileStaleIndexes(table), view),
          rows);
    }
  }

  private static TableDefinition.View createViewMetadata(StoredSql query) {
    return new TableDefinition.View(query, Instant.now().truncatedTo(ChronoUnit.MILLIS));
  }

  private static String describeColumn(Column column) {
    return column.name() + " " + column.type().name();
  }

  private static Column toColumn(RelDataTypeField field) {
    ColumnType type = ColumnType.fromRelType(field.getType());
    if (type == null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "Column "
              + field.getName()
              + " has the type "
              + field.getType()
              + ", which cannot be stored; CAST it to another");
    } else if (field.getType().getSqlTypeName() == SqlTypeName.CHAR
        && field.getType().getPrecision() > 0) {
      type = new ColumnType(SqlTypeName.CHAR, field.getType().getPrecision(), 0);
    } else if (type.name() == SqlTypeName.DECIMAL
        && RelDataTypeFactoryImpl.isJavaType(field.getType())) {
      type = new ColumnType(SqlTypeName.DECIMAL, INTEGER_DIGITS + JAVA_SCALE, JAVA_SCALE);
    } else if (type.name() == SqlTypeName.DECIMAL
        && type.precision() >= ColumnType.MAX_DECIMAL_DIGITS) {
      type =
          new ColumnType(
              SqlTypeName.DECIMAL,
              Math.max(type.precision(), INTEGER_DIGITS + type.scale()),
              type.scale());
    }
    return new Column(field.getName(), type, true);
  }

  private void loadRows(TableDefinition table, ViewQueryExecutor.RowIterator rows) {
    IndexBuilder.loadTable(
        transaction, table, Iterators.transform(rows, row -> convertRow(table, row)));
    transaction.putTable(table);
  }

  /** A view is an exact copy, so a value that its column would round is rejected. */
  private static @Nullable Object[] convertRow(TableDefinition table, @Nullable Object[] row) {
    for (int i = 0; i < row.length; i++) {
      Column column = table.columns.get(i);
      Object value = column.coerceValue(row[i]);
      if (row[i] instanceof BigDecimal inputDecimal
          && value instanceof BigDecimal storedDecimal
          && inputDecimal.compareTo(storedDecimal) != 0) {
        throw new UncheckedSqlException(
            UncheckedSqlException.OUT_OF_RANGE,
            "Column "
                + column.name()
                + " has the declared type "
                + column.type()
                + ", but has the value "
                + Conversions.formatValue(inputDecimal)
                + "; CAST it to a type with a larger scale");
      }
      row[i] = value;
    }
    return row;
  }
}
