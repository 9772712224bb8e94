package io.leafchain.calcite.prepare;

import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.path.ScanRunner;
import io.leafchain.calcite.store.Catalog;
import io.leafchain.calcite.store.Snapshot;
import io.leafchain.calcite.subquery.CompiledSubquery;
import io.leafchain.core.plan.cost.PlanEstimate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.jspecify.annotations.Nullable;

/**
 * A query or DML statement as Calcite compiled it, and the conditions under which it remains valid.
 * Any number of connections may execute it concurrently.
 */
public final class CompiledStatement {
  /** A table that has grown by this factor may need another access path. */
  private static final int REPLAN_GROWTH_FACTOR = 8;

  public final CalcitePrepare.Context context;
  public final CalcitePrepare.CalciteSignature<Object> signature;

  /** Whether this changes a table outside the connection's database. */
  public final boolean writesExternalTable;

  /** The table of the connection's database that this changes, if there is one. */
  public final @Nullable TableDefinition targetTable;

  /** Whether this is an EXPLAIN, which needs no values for its parameters. */
  final boolean explainOnly;

  final Map<Integer, CompiledSubquery> subqueries;

  private final Catalog catalog;
  private final List<ScanRunner> scans = new ArrayList<>();

  /** The version of the last snapshot in which the tables' sizes were checked. */
  private volatile long lastCheckedVersion;

  CompiledStatement(
      StatementCompiler compiler, CalcitePrepare.Context context, String sql, Snapshot snapshot) {
    this.context = context;
    this.signature = compiler.prepare(context, sql);
    this.subqueries = compiler.getSubqueries();
    this.targetTable = compiler.getTargetTable();
    this.writesExternalTable = isUpdate() && targetTable == null;
    this.explainOnly = !compiler.isImplemented();
    this.catalog = snapshot.catalog;
    this.lastCheckedVersion = snapshot.version;
    for (Object stashed : signature.internalParameters.values()) {
      if (stashed instanceof ScanRunner scan && catalog.contains(scan.table.getClusteredIndex())) {
        scans.add(scan);
      }
    }
  }

  public boolean isUpdate() {
    return signature.statementType.canUpdate();
  }

  public boolean scansTables() {
    return !scans.isEmpty();
  }

  public boolean isValidFor(Catalog currentCatalog) {
    return catalog.equals(currentCatalog);
  }

  /**
   * Whether the tables in {@code snapshot} have the same definitions and about the same sizes as at
   * planning time.
   */
  public boolean isValidFor(Snapshot snapshot) {
    if (!isValidFor(snapshot.catalog)) {
      return false;
    } else if (snapshot.version != lastCheckedVersion) {
      for (ScanRunner scan : scans) {
        long maxRowCount =
            Math.max(PlanEstimate.MIN_TABLE_ROW_COUNT, REPLAN_GROWTH_FACTOR * scan.plannedRowCount);
        if (snapshot.getTree(scan.table.getClusteredIndex()).size() > maxRowCount) {
          return false;
        }
      }
      lastCheckedVersion = snapshot.version;
    }
    return true;
  }

  /**
   * Returns the column at {@code index} of {@code row}, whose format {@code cursorFactory}
   * describes.
   */
  public static @Nullable Object extractColumn(
      Meta.CursorFactory cursorFactory, Object row, int index) {
    try {
      return switch (cursorFactory.style) {
        case OBJECT -> row;
        case ARRAY -> ((Object[]) row)[index];
        case LIST -> ((List<?>) row).get(index);
        case MAP -> ((Map<?, ?>) row).get(cursorFactory.fieldNames.get(index));
        case RECORD ->
            (cursorFactory.fields != null
                    ? cursorFactory.fields.get(index)
                    : cursorFactory.clazz.getFields()[index])
                .get(row);
      };
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }
}
