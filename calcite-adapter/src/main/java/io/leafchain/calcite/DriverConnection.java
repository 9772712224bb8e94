package io.leafchain.calcite;

import io.leafchain.calcite.jdbc.JdbcConnection;
import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.prepare.SessionCompiler;
import io.leafchain.calcite.store.DatabaseRegistry;
import io.leafchain.calcite.store.IndexChecker;
import io.leafchain.calcite.store.Snapshot;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The driver's connection: {@link JdbcConnection} plus the {@link LeafchainConnection} extension.
 */
final class DriverConnection extends JdbcConnection implements LeafchainConnection {
  DriverConnection(
      LeafchainDriver driver,
      SessionCompiler compiler,
      String url,
      DatabaseRegistry.Handle handle) {
    super(driver, compiler, url, handle);
  }

  @Override
  public List<IndexSummary> indexes() throws SQLException {
    return readSnapshot(DriverConnection::collectIndexSummaries);
  }

  private static List<IndexSummary> collectIndexSummaries(Snapshot snapshot) {
    List<IndexSummary> summaries = new ArrayList<>();
    for (TableDefinition table : snapshot.catalog.getTables().values()) {
      for (EntryFormat format : table.getEntryFormats()) {
        IndexDefinition index = format.index;
        summaries.add(
            new IndexSummary(
                table.name,
                index.name,
                format.getDeclaredFields().stream().map(field -> field.column().name()).toList(),
                index.isUnique(),
                index.isClustered(),
                snapshot.getTree(index).statistics()));
      }
    }
    return summaries;
  }

  @Override
  public Optional<String> checkIndex(String name) throws SQLException {
    return readSnapshot(snapshot -> IndexChecker.findViolation(snapshot, name));
  }

  @Override
  public long entriesScanned() {
    return session.scannedEntryCount.sum();
  }

  @Override
  public Instant refreshedAt(String view) throws SQLException {
    return readSnapshot(snapshot -> snapshot.catalog.getView(view).refreshedAt());
  }
}
