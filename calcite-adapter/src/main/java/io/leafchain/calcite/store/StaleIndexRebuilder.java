package io.leafchain.calcite.store;

import io.leafchain.calcite.dialect.IndexExpression;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.List;

/** Rebuilds the expression indexes whose stored values another version of the software computed. */
public final class StaleIndexRebuilder {
  private StaleIndexRebuilder() {}

  /**
   * Rebuilds each stale index in a transaction of its own. If an expression now fails or a unique
   * index now has duplicates, the index gets a {@link IndexDefinition#rebuildError}, so that the
   * database still opens. The next opening tries again.
   */
  static void rebuildAll(Database database) {
    Session session = new Session(database);
    for (TableDefinition table :
        session.executeRead(snapshot -> snapshot.catalog.getTables().values())) {
      for (IndexDefinition index : table.indexes) {
        if (index.isStale()) {
          try {
            session.executeWrite(transaction ->
                rebuildIndex(transaction, transaction.getCurrentDefinition(table), index));
          } catch (RuntimeException | ExceptionInInitializerError e) {
            String message =
                "The index could not be rebuilt for the current versions of Java, Calcite and Leafchain: "
                    + UncheckedSqlException.toSqlException(e).getMessage();
            session.executeWrite(transaction ->
                replaceIndex(
                    transaction,
                    transaction.getCurrentDefinition(table),
                    index.withRebuildError(message)));
          }
        }
      }
    }
  }

  /** Compiles the expressions of the stale indexes again. The caller must refill their trees. */
  public static List<IndexDefinition> recompileStaleIndexes(TableDefinition table) {
    return table.indexes.stream()
        .map(index -> index.isStale() ? recompileIndex(table, index) : index)
        .toList();
  }

  private static TableDefinition rebuildIndex(
      Transaction transaction, TableDefinition table, IndexDefinition stale) {
    TableDefinition rebuilt = replaceIndex(transaction, table, recompileIndex(table, stale));
    transaction.openTree(stale).clear();
    IndexBuilder.buildIndex(
        transaction, rebuilt, rebuilt.getEntryFormats().get(table.indexes.indexOf(stale)));
    return rebuilt;
  }

  private static TableDefinition replaceIndex(
      Transaction transaction, TableDefinition table, IndexDefinition replacement) {
    TableDefinition changed = table.replaceIndex(replacement);
    transaction.putTable(changed);
    return changed;
  }

  /** The type of an expression may have changed too. */
  private static IndexDefinition recompileIndex(TableDefinition table, IndexDefinition index) {
    List<IndexDefinition.KeyPart> parts =
        index.keyParts.stream()
            .map(part ->
                part.expression() == null
                    ? part
                    : new IndexDefinition.KeyPart(
                        part.column(),
                        IndexExpression.compileExpression(
                            part.expression().getSource(), table.columns),
                        part.descending(),
                        part.nullsFirst()))
            .toList();
    return new IndexDefinition(index.name, index.kind, parts, index.rootId);
  }
}
