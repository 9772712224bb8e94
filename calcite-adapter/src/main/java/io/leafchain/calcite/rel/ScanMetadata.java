package io.leafchain.calcite.rel;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.RelColumnOrigin;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Provides for a {@link LeafchainScan} the metadata that Calcite derives only for a table scan:
 * column origins and unique keys.
 */
final class ScanMetadata extends RelMetadataQuery {
  private ScanMetadata() {}

  /**
   * Installs this class in {@code cluster}, unless the application has supplied its own metadata.
   */
  static void installMetadataQuery(RelOptCluster cluster) {
    // The default supplier is a method reference inside RelOptCluster.
    if (cluster.getMetadataQuerySupplier().getClass().getNestHost() == RelOptCluster.class) {
      cluster.setMetadataQuerySupplier(ScanMetadata::new);
      cluster.invalidateMetadataQuery();
    }
  }

  /**
   * Returns the table column of each output column of {@code scan}. An aggregate pushdown may
   * repeat a row.
   */
  private static List<Integer> getTableColumns(LeafchainScan scan) {
    return scan.request.countOnly() || scan.request.aggregatePushdown() != null
        ? List.of()
        : scan.request.columns();
  }

  @Override
  public @Nullable Set<RelColumnOrigin> getColumnOrigins(RelNode rel, int column) {
    if (!(rel instanceof LeafchainScan scan)) {
      return super.getColumnOrigins(rel, column);
    }
    List<Integer> columns = getTableColumns(scan);
    return column < columns.size() && columns.get(column) < scan.table.definition.columns.size()
        ? Set.of(new RelColumnOrigin(scan.relTable, columns.get(column), false))
        : Set.of();
  }

  @Override
  public @Nullable Set<ImmutableBitSet> getUniqueKeys(RelNode rel, boolean ignoreNulls) {
    if (!(rel instanceof LeafchainScan scan)) {
      return super.getUniqueKeys(rel, ignoreNulls);
    }
    List<Integer> columns = getTableColumns(scan);
    return scan.table.getUniqueKeys().stream()
        .filter(key -> columns.containsAll(key.asList()))
        .map(key -> ImmutableBitSet.of(key.asList().stream().map(columns::indexOf).toList()))
        .collect(Collectors.toSet());
  }

  @Override
  public @Nullable Boolean areColumnsUnique(
      RelNode rel, ImmutableBitSet columns, boolean ignoreNulls) {
    if (rel instanceof LeafchainScan
        && requireNonNull(getUniqueKeys(rel, ignoreNulls)).stream().anyMatch(columns::contains)) {
      return true;
    }
    return super.areColumnsUnique(rel, columns, ignoreNulls);
  }

  @Override
  public @Nullable Boolean areColumnsUnique(RelNode rel, ImmutableBitSet columns) {
    return areColumnsUnique(rel, columns, false);
  }

  @Override
  public @Nullable Set<ImmutableBitSet> getUniqueKeys(RelNode rel) {
    return getUniqueKeys(rel, false);
  }
}
