package io.leafchain.cli.compare.advise;

import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.replay.Replay;
import io.leafchain.cli.csv.IdentifierNormalizer;
import io.leafchain.cli.database.IndexRequest;
import io.leafchain.cli.database.IndexRequest.KeyPart;
import io.leafchain.cli.syntax.Token;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A candidate index. An OR needs one for each branch, and an expression needs a generated column.
 */
public final class CandidateIndex implements Replay.SchemaChange {
  private final List<H2Catalog.Index> indexes;

  /** The generation expression of the key column, or null if the column already exists. */
  private final @Nullable String expression;

  /** The SQL type of {@code expression}, as derived by H2. */
  private String expressionType = "";

  private CandidateIndex(List<H2Catalog.Index> indexes, @Nullable String expression) {
    this.indexes = indexes;
    this.expression = expression;
  }

  public static CandidateIndex of(H2Catalog.Index index) {
    return new CandidateIndex(List.of(index), null);
  }

  /**
   * The candidates for {@code uses}, in priority order: the equalities followed by a range or the
   * sort order, an index for each branch of an OR, each expression, each single column.
   */
  static List<CandidateIndex> createCandidates(
      List<ColumnUse> uses, boolean hasOr, H2Catalog.Table table, H2Catalog catalog) {
    List<KeyPart> equalities = getKeyParts(uses, ColumnUse.Kind.EQUALITY);
    List<KeyPart> joinParts = concatDistinct(getKeyParts(uses, ColumnUse.Kind.JOIN), equalities);
    List<KeyPart> ranges = getKeyParts(uses, ColumnUse.Kind.RANGE);
    List<KeyPart> sortParts =
        getKeyParts(uses, ColumnUse.Kind.ORDER, ColumnUse.Kind.ORDER_DESCENDING);
    List<KeyPart> firstRange = ranges.stream().limit(1).toList();
    List<List<KeyPart>> singleColumnKeys =
        concatDistinct(joinParts, ranges).stream().map(List::of).toList();
    List<List<List<KeyPart>>> keySets = new ArrayList<>();
    if (hasOr) {
      keySets.add(concatDistinct(equalities, ranges).stream().map(List::of).toList());
    }
    keySets.add(List.of(concatDistinct(equalities, ranges.isEmpty() ? sortParts : firstRange)));
    keySets.add(List.of(concatDistinct(equalities, sortParts)));
    keySets.add(List.of(concatDistinct(joinParts, firstRange)));
    singleColumnKeys.forEach(singleColumnKey -> keySets.add(List.of(singleColumnKey)));
    List<CandidateIndex> candidates = new ArrayList<>();
    for (ColumnUse use : uses) {
      String column =
          IdentifierNormalizer.toStoredName(IdentifierNormalizer.normalize(use.expression()));
      if (!use.expression().isEmpty() && !table.columns().contains(column)) {
        IndexRequest request = new IndexRequest(table.name(), List.of(new KeyPart(column, false)));
        candidates.add(
            new CandidateIndex(List.of(catalog.defineIndex(table, request)), use.expression()));
      }
    }
    keySets.stream()
        .map(keySet ->
            keySet.stream()
                .filter(parts -> !parts.isEmpty() && !hasEquivalentIndex(parts, table, catalog))
                .toList())
        .filter(keySet -> !keySet.isEmpty())
        .distinct()
        .map(keySet ->
            keySet.stream()
                .map(parts -> catalog.defineIndex(table, new IndexRequest(table.name(), parts)))
                .toList())
        .forEach(keySet -> candidates.add(new CandidateIndex(keySet, null)));
    return candidates;
  }

  H2Catalog.Table getTable() {
    return indexes.get(0).table();
  }

  List<String> getIndexNames() {
    return indexes.stream().map(H2Catalog.Index::name).toList();
  }

  int getColumnCount() {
    return indexes.stream().mapToInt(index -> index.getColumns().size()).sum();
  }

  /** Such as "orders (buyer, amount)". */
  String getDescription() {
    return expression != null
        ? getTable().getDisplayName() + " (" + expression + ")"
        : indexes.stream()
            .map(H2Catalog.Index::getDescription)
            .collect(Collectors.joining(" and "));
  }

  /**
   * Whether the key of each index in {@code other} is a prefix of the key of one of these indexes.
   */
  boolean covers(CandidateIndex other) {
    return other.indexes.stream()
        .allMatch(otherIndex ->
            indexes.stream()
                .anyMatch(index ->
                    index.table().equals(otherIndex.table())
                        && startsWith(index, otherIndex.request().parts())));
  }

  /** The DDL to suggest to the user. Valid after {@code applyTo} has been called. */
  String getCreateSql() {
    String column =
        expression == null
            ? ""
            : formatAddColumnSql(
                    getTable().getDisplayName(), H2Catalog.formatIdentifier(getFirstColumn()))
                + "; ";
    return indexes.stream()
        .map(index ->
            "CREATE INDEX "
                + H2Catalog.formatIdentifier(index.name())
                + " ON "
                + index.getDescription())
        .collect(Collectors.joining("; ", column, ""));
  }

  @Override
  public void applyTo(H2Engine engine) {
    try {
      if (expression != null) {
        expressionType = engine.getExpressionType(expression, getTable());
        engine.execute(
            formatAddColumnSql(
                getTable().getQualifiedName(), "IF NOT EXISTS " + Token.quote(getFirstColumn())));
      }
      for (H2Catalog.Index index : indexes) {
        engine.execute(
            index.getCreateSql(index.name(), true).replaceFirst("INDEX", "INDEX IF NOT EXISTS"));
      }
    } catch (SQLException e) {
      // The table does not exist yet, or the type is not comparable. No plan will use the index.
    }
  }

  void removeFrom(H2Engine engine) throws SQLException {
    for (String name : getIndexNames()) {
      engine.execute(
          "DROP INDEX IF EXISTS " + Token.quote(getTable().schema()) + "." + Token.quote(name));
    }
    if (expression != null) {
      engine.execute(
          "ALTER TABLE "
              + getTable().getQualifiedName()
              + " DROP COLUMN IF EXISTS "
              + Token.quote(getFirstColumn()));
    }
  }

  private String getFirstColumn() {
    return indexes.get(0).getColumns().get(0);
  }

  /** The column is invisible, so that {@code SELECT *} and {@code INSERT} are unaffected. */
  private String formatAddColumnSql(String table, String column) {
    return "ALTER TABLE %s ADD COLUMN %s %s INVISIBLE GENERATED ALWAYS AS (%s)"
        .formatted(table, column, expressionType, expression);
  }

  /** Whether {@code parts} is a prefix of an existing index key, or starts with a unique key. */
  private static boolean hasEquivalentIndex(
      List<KeyPart> parts, H2Catalog.Table table, H2Catalog catalog) {
    List<String> columns = parts.stream().map(KeyPart::column).toList();
    return catalog.getIndexes(table).stream()
        .anyMatch(index ->
            startsWith(index, parts)
                || (index.isUnique()
                    && Collections.indexOfSubList(columns, index.getColumns()) == 0));
  }

  /** Ignores the sort direction, because an index can also be scanned backward. */
  private static boolean startsWith(H2Catalog.Index index, List<KeyPart> parts) {
    return Collections.indexOfSubList(
            index.getColumns(), parts.stream().map(KeyPart::column).toList())
        == 0;
  }

  private static List<KeyPart> getKeyParts(List<ColumnUse> uses, ColumnUse.Kind... kinds) {
    return uses.stream()
        .filter(use -> List.of(kinds).contains(use.kind()))
        .map(use -> new KeyPart(use.column(), use.kind() == ColumnUse.Kind.ORDER_DESCENDING))
        .toList();
  }

  private static List<KeyPart> concatDistinct(List<KeyPart> first, List<KeyPart> second) {
    Set<String> seenColumns = new LinkedHashSet<>();
    return Stream.concat(first.stream(), second.stream())
        .filter(part -> seenColumns.add(part.column()))
        .toList();
  }
}
