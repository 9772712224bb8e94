package io.leafchain.cli.compare.advise;

import io.leafchain.cli.compare.engine.ExplainAnalyze;
import io.leafchain.cli.compare.engine.H2Catalog;
import java.util.List;

/** Analyzes one table access in a plan: its column uses, and why it uses no index. */
public record TableAccessAnalysis(
    H2Catalog catalog, H2Catalog.Table table, ExplainAnalyze.TableAccess access) {
  static List<TableAccessAnalysis> of(
      List<ExplainAnalyze.TableAccess> accesses, H2Catalog catalog) {
    return accesses.stream()
        .flatMap(access ->
            catalog
                .findTable(access.schema(), access.table())
                .map(table -> new TableAccessAnalysis(catalog, table, access))
                .stream())
        .toList();
  }

  /** The reasons for the full table scans in {@code plan}. */
  public static List<String> getFullScanReasons(ExplainAnalyze plan, H2Catalog catalog) {
    return of(plan.getFullScans(), catalog).stream()
        .flatMap(scan -> scan.getFullScanReasons().stream())
        .distinct()
        .toList();
  }

  List<CandidateIndex> getCandidateIndexes() {
    return CandidateIndex.createCandidates(getColumnUses(), hasOr(), table, catalog);
  }

  private List<ColumnUse> getColumnUses() {
    return ColumnUse.findUses(access.queryBlock(), table, access.alias());
  }

  private boolean hasOr() {
    return access.queryBlock().stream().anyMatch(token -> token.is("OR"));
  }

  private List<String> getFullScanReasons() {
    List<ColumnUse> uses = getColumnUses();
    return uses.isEmpty()
        ? List.of("the query has no condition on " + table.getDisplayName())
        : uses.stream().map(this::getFullScanReason).toList();
  }

  private String getFullScanReason(ColumnUse use) {
    String column = table.getDisplayName() + "." + H2Catalog.formatIdentifier(use.column());
    return switch (use.kind()) {
      case LEADING_WILDCARD ->
          "the pattern for " + column + " has a leading wildcard, so no index can narrow it";
      case FUNCTION ->
          "a function (%s) is around %s, and no index on a generated column holds its values"
              .formatted(use.function(), column);
      case OTHER_OPERATOR -> use.function() + " on " + column + " gives no range to look up";
      case EQUALITY, JOIN, RANGE, ORDER, ORDER_DESCENDING -> explainUnusedIndex(use, column);
    };
  }

  private String explainUnusedIndex(ColumnUse use, String column) {
    List<H2Catalog.Index> indexesWithColumn =
        catalog.getIndexes(table).stream()
            .filter(index -> index.getColumns().contains(use.column()))
            .toList();
    if (indexesWithColumn.isEmpty()) {
      return "there is no index on " + column;
    }
    if (indexesWithColumn.stream()
        .noneMatch(index -> index.getColumns().get(0).equals(use.column()))) {
      return column + " is not the first column of " + indexesWithColumn.get(0).name();
    }
    return hasOr()
        ? column + " has an index, but an OR needs one for each of its branches"
        : column + " has an index, but H2 reads this table first or finds a scan cheaper";
  }
}
