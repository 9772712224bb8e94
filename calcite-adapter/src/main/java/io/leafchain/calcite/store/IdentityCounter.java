package io.leafchain.calcite.store;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.tree.BPlusTree;
import org.jspecify.annotations.Nullable;

/** Generates the values of a table's identity column. It commits and rolls back with the rows. */
final class IdentityCounter {
  private final BPlusTree catalogTree;
  private final byte[] key;
  private final int columnIndex;
  private final Column column;
  private final Column.Identity identity;

  /** The last number used, or null if there is none yet. */
  private @Nullable Long lastValue;

  IdentityCounter(BPlusTree catalogTree, TableDefinition table) {
    this.catalogTree = catalogTree;
    this.key = CatalogFormat.encodeCounterKey(table.name);
    this.columnIndex = table.findIdentityColumn();
    this.column = table.columns.get(columnIndex);
    this.identity = requireNonNull(column.identity());
    byte[] stored = catalogTree.get(key);
    this.lastValue = stored == null ? null : Long.valueOf(CatalogFormat.readCounter(stored));
  }

  boolean isIdentityColumn(int candidateIndex) {
    return candidateIndex == columnIndex;
  }

  /** Returns {@code explicitValue}, or the next value of the sequence if that is null. */
  Object getInsertValue(@Nullable Object explicitValue) {
    if (explicitValue != null) {
      return acceptExplicitValue(explicitValue);
    }
    long next =
        lastValue == null ? identity.start() : Math.addExact(lastValue, identity.increment());
    Object value = column.type().coerceValue(next, column.name());
    storeLastValue(next);
    return value;
  }

  /** Accepts {@code explicitValue}, and advances the sequence past it to avoid a collision. */
  Object acceptExplicitValue(Object explicitValue) {
    if (identity.always()) {
      throw new UncheckedSqlException(
          UncheckedSqlException.NOT_WRITABLE,
          "Column " + column.name() + " is GENERATED ALWAYS, and takes no value");
    }
    Object value = column.type().coerceValue(explicitValue, column.name());
    long number = ((Number) value).longValue();
    long current = lastValue == null ? identity.start() : lastValue;
    if (identity.increment() > 0 ? number >= current : number <= current) {
      storeLastValue(number);
    }
    return value;
  }

  private void storeLastValue(long number) {
    catalogTree.put(key, CatalogFormat.writeCounter(number));
    lastValue = number;
  }
}
