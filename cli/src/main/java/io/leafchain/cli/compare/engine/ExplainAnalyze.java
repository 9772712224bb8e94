package io.leafchain.cli.compare.engine;

import io.leafchain.cli.syntax.Token;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The parsed output of H2's EXPLAIN ANALYZE: the query with quoted identifiers, and after each
 * table a comment with its access path and one with its scan count.
 */
public final class ExplainAnalyze {
  private static final Pattern SCAN_COUNT = Pattern.compile("/\\* scanCount: (\\d+) \\*/");

  /** An access path: a schema, then an index or "TABLE.tableScan", then any ranges. */
  private static final Pattern ACCESS_PATH =
      Pattern.compile(
          "(?s)(?:\"[^\"]*+\"|[^\".])++\\.((?:\"[^\"]*+\"|[^\"])+?)(?: \\(Leafchain\\))?(: .*| \\[.*|, sorted)?");

  /** Leafchain lists its candidate paths on separate lines, followed by the chosen ones. */
  private static final Pattern PATH_SEPARATOR = Pattern.compile("\\n\\s*(?=(?:or|union|chosen:) )");

  /** A condition that excludes a single value, and so has almost no selectivity. */
  private static final Pattern UNSELECTIVE_CONDITION =
      Pattern.compile(": \\S+ (<> \\S+|IS NOT NULL)\\s*");

  private static final Pattern INDEX_ORDER_COMMENT =
      Pattern.compile("/\\* (index sorted|direct lookup|distinct|group sorted).*");

  /**
   * One table access in the plan.
   *
   * @param indexes the indexes that it scans: none, one, or those of a union
   * @param hasRangeCondition whether a condition restricts the scanned index range
   * @param queryBlock the enclosing SELECT, without comments
   */
  public record TableAccess(
      String schema,
      String table,
      String alias,
      List<String> indexes,
      boolean hasRangeCondition,
      List<Token> queryBlock) {}

  private final String text;

  private final List<TableAccess> accesses = new ArrayList<>();
  private final Set<String> referencedIndexes = new HashSet<>();
  private long rowsScanned;
  private boolean usesIndexOrder;

  public ExplainAnalyze(String text) {
    this.text = text;
    parsePlan(Token.tokenize(text), false);
  }

  public String getText() {
    return text;
  }

  public long getRowsScanned() {
    return rowsScanned;
  }

  public List<String> getUsedIndexes() {
    return accesses.stream()
        .filter(this::usesIndex)
        .flatMap(access -> access.indexes.stream())
        .distinct()
        .toList();
  }

  /** The indexes that were scanned, and the alternatives for other parameter values. */
  public Set<String> getReferencedIndexes() {
    return referencedIndexes;
  }

  public List<TableAccess> getAccesses() {
    return accesses;
  }

  /** The table accesses that are full scans. */
  public List<TableAccess> getFullScans() {
    return rowsScanned == 0
        ? List.of()
        : accesses.stream().filter(access -> !usesIndex(access)).toList();
  }

  /** Inside a view's plan, H2 writes names as they are stored, without quotes. */
  public static String getStoredName(Token token) {
    return token.kind() == Token.Kind.WORD ? token.text() : token.getName();
  }

  private boolean usesIndex(TableAccess access) {
    return access.hasRangeCondition || (usesIndexOrder && !access.indexes.isEmpty());
  }

  private void parsePlan(List<Token> plan, boolean inComment) {
    for (int i = 0; i < plan.size(); i++) {
      Token token = plan.get(i);
      if (token.is(":") && token.depth() == 0 && inComment) {
        return; // The outer query's condition follows, and was parsed with that query.
      }
      if (token.kind() != Token.Kind.COMMENT) {
        continue;
      }
      Matcher scanCount = SCAN_COUNT.matcher(token.text());
      if (scanCount.matches()) {
        rowsScanned += Long.parseLong(scanCount.group(1));
      } else if (INDEX_ORDER_COMMENT.matcher(token.text()).matches()) {
        usesIndexOrder = true;
      } else if (token.text().matches("(?s)/\\* \\(?(SELECT|WITH)\\s.*")) {
        // The plan of a view or a derived table is nested in its comment.
        parsePlan(Token.tokenize(token.text().substring(2, token.text().length() - 2)), true);
      } else {
        parseAccess(plan, i);
      }
    }
  }

  /** Parses {@code schema.table [alias] [USE INDEX (...)] comment}, backward from the comment. */
  private void parseAccess(List<Token> plan, int commentIndex) {
    int start = commentIndex;
    while (start > 0 && !plan.get(start - 1).is("FROM", "JOIN", "UPDATE", "INTO")) {
      start--;
      if (plan.get(start).kind() == Token.Kind.COMMENT) {
        return;
      }
    }
    while (start < commentIndex && plan.get(start).is("(")) {
      start++;
    }
    if (commentIndex - start < 3 || !plan.get(start + 1).is(".")) {
      return;
    }
    String table = getStoredName(plan.get(start + 2));
    Token next = plan.get(start + 3);
    Map<String, Boolean> usedPaths = parsePaths(plan.get(commentIndex).text());
    if (!usedPaths.isEmpty()) {
      accesses.add(
          new TableAccess(
              getStoredName(plan.get(start)),
              table,
              next.isName() && !next.is("USE") ? getStoredName(next) : table,
              usedPaths.keySet().stream().filter(index -> !index.isEmpty()).toList(),
              !usedPaths.containsValue(false),
              getEnclosingQueryBlock(plan, commentIndex)));
    }
  }

  /**
   * Maps each index that {@code comment} reports as scanned to whether it has a range condition.
   */
  private Map<String, Boolean> parsePaths(String comment) {
    Map<String, Boolean> candidates = new LinkedHashMap<>();
    Map<String, Boolean> defaultPaths = new LinkedHashMap<>();
    Map<String, Boolean> chosenPaths = new LinkedHashMap<>();
    boolean isFirstCandidate = true;
    for (String line :
        PATH_SEPARATOR.split(comment.substring(2, comment.length() - 2).strip(), -1)) {
      if (line.startsWith("chosen: ")) {
        for (String path : line.replaceFirst("(?s)chosen: (.*, then )?", "").split(" union ", -1)) {
          parsePath(path)
              .keySet()
              .forEach(index -> chosenPaths.put(index, candidates.getOrDefault(index, false)));
        }
        continue;
      }
      isFirstCandidate &= !line.startsWith("or ");
      Map<String, Boolean> path = parsePath(line.replaceFirst("^(or|union) ", ""));
      path.forEach((index, hasRangeCondition) ->
          candidates.merge(index, hasRangeCondition, Boolean::logicalOr));
      if (isFirstCandidate) {
        defaultPaths.putAll(path);
      }
    }
    referencedIndexes.addAll(candidates.keySet());
    return chosenPaths.isEmpty() ? defaultPaths : chosenPaths;
  }

  /** One entry, with an empty key for a table scan, or no entry if {@code text} is not a path. */
  private static Map<String, Boolean> parsePath(String text) {
    Matcher path = ACCESS_PATH.matcher(text.strip());
    if (!path.matches()) {
      return Map.of();
    }
    String indexText = path.group(1);
    String index =
        indexText.endsWith("\"") ? Token.tokenize(indexText).get(0).getName() : indexText;
    String ranges = path.group(2);
    boolean hasRangeCondition =
        ranges != null
            && ranges.startsWith(":")
            && !UNSELECTIVE_CONDITION.matcher(ranges).matches();
    return Map.of(
        !index.endsWith(".tableScan") ? index : hasRangeCondition ? "_ROWID_" : "",
        hasRangeCondition);
  }

  private static List<Token> getEnclosingQueryBlock(List<Token> plan, int tokenIndex) {
    int start = tokenIndex;
    int depth = plan.get(tokenIndex).depth();
    while (start > 0 && !(plan.get(start).is("SELECT") && plan.get(start).depth() <= depth)) {
      start--;
      depth = Math.min(depth, plan.get(start).depth());
    }
    int blockDepth = depth;
    return plan.stream()
        .skip(start)
        .takeWhile(
            token -> token.depth() > blockDepth || (token.depth() == blockDepth && !token.is(":")))
        .filter(token -> token.kind() != Token.Kind.COMMENT)
        .toList();
  }
}
