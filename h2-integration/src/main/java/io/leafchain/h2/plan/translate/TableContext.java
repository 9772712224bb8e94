package io.leafchain.h2.plan.translate;

import io.leafchain.h2.compat.CompatTable;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.key.KeyColumn;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.storage.DatabaseContext;
import io.leafchain.h2.write.IndexTree;
import io.leafchain.h2.write.IndexWriter;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.h2.engine.SessionLocal;
import org.h2.table.Column;
import org.h2.table.IndexColumn;
import org.jspecify.annotations.Nullable;

/** One table's rows, indexes and key encodings, as every statement on it needs them. */
public final class TableContext {
  private final CompatTable table;
  private final RowStore rows;
  private final IndexWriter writer;
  private final DatabaseContext databaseContext;
  private final GeneratedValueCheck valueCheck;
  private final Map<Column, Optional<KeyColumn>> encodings = new ConcurrentHashMap<>();

  public TableContext(
      CompatTable table, RowStore rows, IndexWriter writer, DatabaseContext databaseContext) {
    this.table = table;
    this.rows = rows;
    this.writer = writer;
    this.databaseContext = databaseContext;
    this.valueCheck = new GeneratedValueCheck(table, writer, databaseContext);
  }

  public List<IndexTree> getIndexes() {
    return writer.getIndexTrees();
  }

  public GeneratedValueCheck getValueCheck() {
    return valueCheck;
  }

  public UsableIndexes getUsableIndexes(JoinPosition position, PlanRequest request) {
    List<Column> requiredColumns = position.select() == null ? null : request.columns().get(table);
    return new UsableIndexes(
        position.filter(),
        rows,
        writer.getIndexTrees(),
        requiredColumns == null && position.select() != null ? List.of() : requiredColumns,
        valueCheck);
  }

  /**
   * The sort encoding of {@code column}, or null. It is cached, as a collation is slow to create.
   */
  @Nullable KeyColumn getEncoding(Column column) {
    Optional<KeyColumn> cached = encodings.get(column);
    if (cached == null) {
      cached =
          Optional.ofNullable(KeyColumn.of(databaseContext.getDatabase(), new IndexColumn(column)));
      encodings.put(column, cached);
    }
    return cached.orElse(null);
  }

  /** Any of the table's indexes, if it has one. */
  public @Nullable IndexTree findAnyIndex() {
    List<IndexTree> indexes = writer.getIndexTrees();
    return indexes.isEmpty() ? null : indexes.get(0);
  }

  public RowStore getRows() {
    return rows;
  }

  public ReadView getReadView(SessionLocal session) {
    databaseContext.afterStartup();
    return rows.createReadView(session.getTransaction());
  }

  public ReadView getScanReadView(SessionLocal session) {
    databaseContext.afterStartup();
    return rows.createScanReadView(session.getTransaction());
  }
}
