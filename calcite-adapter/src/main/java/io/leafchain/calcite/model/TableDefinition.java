package io.leafchain.calcite.model;

import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.jspecify.annotations.Nullable;

/** A table's columns and indexes. It is immutable: DDL creates a new one. */
public final class TableDefinition {
  public final String name;
  public final List<Column> columns;

  /** The clustered index, then the secondary ones. */
  public final List<IndexDefinition> indexes;

  /** The definition of the materialized view, or null for a base table. */
  public final @Nullable View view;

  private final List<EntryFormat> entryFormats;

  /** The query of a materialized view, and the start time of its last execution. */
  public record View(StoredSql query, Instant refreshedAt) {}

  public TableDefinition(
      String name, List<Column> columns, List<IndexDefinition> indexes, @Nullable View view) {
    this.view = view;
    this.name = name;
    this.columns = List.copyOf(columns);
    this.indexes = List.copyOf(indexes);
    this.entryFormats =
        indexes.stream().map(index -> new EntryFormat(columns, indexes.get(0), index)).toList();
  }

  public IndexDefinition getClusteredIndex() {
    return indexes.get(0);
  }

  /** The entry format of each index, in the order of {@link #indexes}. */
  public List<EntryFormat> getEntryFormats() {
    return entryFormats;
  }

  /** Throws if this is a materialized view, or has an index that could not be rebuilt. */
  public void requireWritable() {
    for (IndexDefinition index : indexes) {
      if (index.rebuildError != null) {
        throw new UncheckedSqlException(
            UncheckedSqlException.NOT_WRITABLE,
            "Table "
                + name
                + " is read-only until DROP INDEX "
                + index.name
                + ". "
                + index.rebuildError);
      }
    }
    if (view != null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.NOT_WRITABLE,
          name + " is a materialized view, which only REFRESH MATERIALIZED VIEW changes");
    }
  }

  /** The position of the identity column, or -1. */
  public int findIdentityColumn() {
    return IntStream.range(0, columns.size())
        .filter(i -> columns.get(i).identity() != null)
        .findFirst()
        .orElse(-1);
  }

  public TableDefinition withIndex(IndexDefinition index) {
    return new TableDefinition(
        name, columns, Stream.concat(indexes.stream(), Stream.of(index)).toList(), view);
  }

  public TableDefinition withoutIndex(IndexDefinition index) {
    return new TableDefinition(
        name, columns, indexes.stream().filter(other -> !other.equals(index)).toList(), view);
  }

  /** Returns this table with {@code replacement} in place of the index of the same name. */
  public TableDefinition replaceIndex(IndexDefinition replacement) {
    return new TableDefinition(
        name,
        columns,
        indexes.stream()
            .map(index -> index.name.equals(replacement.name) ? replacement : index)
            .toList(),
        view);
  }

  public RelDataType toRowType(RelDataTypeFactory types) {
    return toRowType(columns, types);
  }

  public static RelDataType toRowType(List<Column> columns, RelDataTypeFactory types) {
    RelDataTypeFactory.Builder builder = types.builder();
    for (Column column : columns) {
      builder.add(
          column.name(),
          types.createTypeWithNullability(column.type().toRelType(types), column.nullable()));
    }
    return builder.build();
  }
}
