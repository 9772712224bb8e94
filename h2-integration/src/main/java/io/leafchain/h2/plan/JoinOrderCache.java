package io.leafchain.h2.plan;

import io.leafchain.h2.rows.RowStore;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.h2.command.query.Select;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * Caches the results of {@link JoinOrderOptimizer} by SQL text, until a fraction of one of the
 * tables has changed. H2 plans a statement with LIKE at least twice, and a derived table more
 * often. Every order gives the same rows, so a stale entry can only cost time.
 */
final class JoinOrderCache {
  private static final int MAX_ENTRIES = 16;

  /** An entry expires after one change for this number of rows. */
  private static final int ROWS_PER_CHANGE = 16;

  /** With the catalog's version, and the version of each table up to which the entry is valid. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Entry(int[] order, long catalogVersion, int[] tableIds, long[] untilVersions) {}

  private final Map<String, Entry> entriesBySql = new ConcurrentHashMap<>();

  int @Nullable [] find(Select select, List<TableFilter> filters) {
    String sql = select.getSQL();
    Entry entry = sql == null ? null : entriesBySql.get(sql);
    if (entry == null
        || entry.catalogVersion != getCatalogVersion(filters)
        || entry.tableIds.length != filters.size()) {
      return null;
    }
    for (int i = 0; i < entry.tableIds.length; i++) {
      TableFilter filter = filters.get(i);
      if (filter.getTable().getId() != entry.tableIds[i]
          || getPlanner(filter).getContext().getRows().getVersion() > entry.untilVersions[i]) {
        return null;
      }
    }
    return entry.order;
  }

  void put(Select select, List<TableFilter> filters, int[] order) {
    String sql = select.getSQL();
    if (sql == null) {
      return;
    }
    int[] tableIds = new int[filters.size()];
    long[] untilVersions = new long[tableIds.length];
    for (int i = 0; i < tableIds.length; i++) {
      RowStore rows = getPlanner(filters.get(i)).getContext().getRows();
      tableIds[i] = filters.get(i).getTable().getId();
      untilVersions[i] = rows.getVersion() + rows.getRowCount() / ROWS_PER_CHANGE;
    }
    if (entriesBySql.size() >= MAX_ENTRIES) {
      entriesBySql.clear();
    }
    entriesBySql.put(sql, new Entry(order, getCatalogVersion(filters), tableIds, untilVersions));
  }

  private static long getCatalogVersion(List<TableFilter> filters) {
    return filters.get(0).getSession().getDatabase().getModificationMetaId();
  }

  static TablePlanner getPlanner(TableFilter filter) {
    return ((PlannedTable) filter.getTable()).getPlanner();
  }
}
