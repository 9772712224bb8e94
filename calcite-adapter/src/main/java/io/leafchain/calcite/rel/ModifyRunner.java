package io.leafchain.calcite.rel;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.path.SessionContext;
import io.leafchain.calcite.store.Database;
import io.leafchain.calcite.store.Session;
import io.leafchain.calcite.store.TableWriter;
import io.leafchain.calcite.store.Transaction;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.tree.TreeCursor;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.DataContext;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.function.Function0;
import org.apache.calcite.linq4j.function.Function2;
import org.apache.calcite.rel.core.TableModify;
import org.jspecify.annotations.Nullable;

/**
 * Executes an INSERT, UPDATE or DELETE. Its rows come from a snapshot of the statement's start, so
 * it never reads a row that it has already changed.
 *
 * @param updatedColumns the columns that an UPDATE sets, whose new values end each row
 * @param byKey whether each row starts with its key, and not with all its columns
 */
record ModifyRunner(
    IndexedTable table,
    TableModify.Operation operation,
    List<Integer> updatedColumns,
    boolean byKey)
    implements Function2<DataContext, @Nullable Object[], Enumerable<@Nullable Object>> {

  /** Called by generated code; {@code inputs[0]} supplies the rows. Returns the update count. */
  @Override
  public Enumerable<@Nullable Object> apply(DataContext context, @Nullable Object[] inputs) {
    // Calcite's driver truncates literals, ignores streams and does nothing on rollback(), and a
    // table cannot detect any of these.
    if (!(context instanceof SessionContext)) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "Table "
              + table.definition.name
              + " is read-only under Calcite's own driver and planner."
              + " Write through jdbc:leafchain:...;model=PATH, or through LeafchainDatabase");
    }
    Function0<?> source = (Function0<?>) requireNonNull(inputs[0]);
    Database database = table.schema.database;
    SessionContext sessionContext = SessionContext.findForDatabase(database, context);
    Session session = sessionContext != null ? sessionContext.getSession() : new Session(database);
    Long updateCount =
        session.executeWrite(transaction -> {
          try (Enumerator<?> rows = ((Enumerable<?>) source.apply()).enumerator()) {
            return modifyRows(transaction, rows);
          }
        });
    return Linq4j.singletonEnumerable(updateCount);
  }

  private long modifyRows(Transaction transaction, Enumerator<?> rows) {
    TableWriter writer = transaction.getTableWriter(table.definition);
    EntryFormat clustered = table.definition.getEntryFormats().get(0);
    long updateCount = 0;
    if (operation == TableModify.Operation.INSERT) {
      for (; rows.moveNext(); updateCount++) {
        writer.insertRow(getCurrentRow(rows));
      }
      return updateCount;
    } else if (!byKey && clustered.keyFields.isEmpty()) {
      return modifyRowsByValue(transaction, rows);
    }
    KeyWriter out = new KeyWriter();
    while (rows.moveNext()) {
      @Nullable Object[] row = getCurrentRow(rows);
      byte[] key = byKey ? (byte[]) requireNonNull(row[0]) : clustered.encodeDeclaredKey(row, out);
      updateCount += modifyRow(writer, key, row);
    }
    writer.checkDeferredConstraints();
    return updateCount;
  }

  /**
   * Rows that came through a join have lost their row ids. Equal rows are interchangeable, so one
   * pass over the table finds a row for each.
   */
  private long modifyRowsByValue(Transaction transaction, Enumerator<?> rows) {
    EntryFormat clustered = table.definition.getEntryFormats().get(0);
    KeyWriter out = new KeyWriter();
    Map<ByteString, List<@Nullable Object[]>> pendingRows = new HashMap<>();
    while (rows.moveNext()) {
      @Nullable Object[] row = getCurrentRow(rows);
      pendingRows
          .computeIfAbsent(new ByteString(clustered.encodeValue(row, out)), v -> new ArrayList<>())
          .add(row);
    }
    TableWriter writer = transaction.getTableWriter(table.definition);
    // An update keeps the row id, so this cursor visits each row once.
    TreeCursor cursor = transaction.openTree(clustered.index).cursor(KeyRange.ALL, false);
    long updateCount = 0;
    while (!pendingRows.isEmpty() && cursor.next()) {
      ByteString value = new ByteString(cursor.value());
      List<@Nullable Object[]> equalRows = pendingRows.get(value);
      if (equalRows != null) {
        updateCount += modifyRow(writer, cursor.key(), equalRows.remove(equalRows.size() - 1));
        if (equalRows.isEmpty()) {
          pendingRows.remove(value);
        }
      }
    }
    writer.checkDeferredConstraints();
    return updateCount;
  }

  private int modifyRow(TableWriter writer, byte[] key, @Nullable Object[] row) {
    boolean found =
        operation == TableModify.Operation.DELETE
            ? writer.deleteRow(key)
            : writer.updateRow(key, updatedColumns, row);
    return found ? 1 : 0;
  }

  /** A row of one column is that value. */
  private static @Nullable Object[] getCurrentRow(Enumerator<?> rows) {
    Object row = rows.current();
    return row instanceof Object[] values ? values : new @Nullable Object[] {row};
  }
}
