package io.leafchain.cli.syntax;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A query's outermost ORDER BY and row limit, which determine when two results are equivalent. */
public final class Query {
  private final String sql;
  private final List<Token> tokens;

  /**
   * A query that returns its sort keys.
   *
   * @param columns the 1-based column indexes of the sort keys
   */
  public record SortKeys(String sql, List<Integer> columns) {}

  public Query(String sql) {
    this.sql = withoutOuterBrackets(sql);
    tokens = Token.tokenizeWithoutComments(this.sql);
  }

  private static String withoutOuterBrackets(String sql) {
    List<Token> topLevelTokens =
        Token.tokenizeWithoutComments(sql).stream().filter(token -> token.depth() == 0).toList();
    return topLevelTokens.size() == 2
            && topLevelTokens.get(0).is("(")
            && topLevelTokens.get(1).is(")")
        ? withoutOuterBrackets(
            sql.substring(topLevelTokens.get(0).getEnd(), topLevelTokens.get(1).start()))
        : sql;
  }

  /** Splits {@code sql} if it is a list of queries that each start a line, without semicolons. */
  public static List<String> splitLines(String sql) {
    List<String> queries = new ArrayList<>();
    int start = 0;
    boolean hasSelect = false;
    Token previous = null;
    for (Token token : Token.tokenizeWithoutComments(sql)) {
      if (token.depth() == 0 && token.is("SELECT") && previous != null) {
        boolean startsLine =
            sql.substring(previous.getEnd(), token.start()).matches("(?s).*[\\r\\n].*");
        if (hasSelect
            && startsLine
            && !previous.is("UNION", "ALL", "DISTINCT", "EXCEPT", "MINUS", "INTERSECT")) {
          queries.add(sql.substring(start, previous.getEnd()));
          start = token.start();
        }
      }
      hasSelect |= token.depth() == 0 && token.is("SELECT");
      previous = token;
    }
    queries.add(sql.substring(start));
    return queries;
  }

  public boolean isQuery() {
    return !tokens.isEmpty() && tokens.get(0).is("SELECT", "WITH", "VALUES", "TABLE", "(");
  }

  public boolean isOrdered() {
    return findOrderBy() < tokens.size();
  }

  public boolean isLimited() {
    return findLimit() < tokens.size() || findTop() > 0;
  }

  public boolean containsKeyword(String... words) {
    return tokens.stream().anyMatch(token -> token.is(words));
  }

  public boolean containsName(String name) {
    return tokens.stream()
        .anyMatch(token -> token.isName() && token.getName().equalsIgnoreCase(name));
  }

  /** The query without its LIMIT, OFFSET, FETCH or TOP. */
  public String withoutLimit() {
    String sqlWithoutLimit =
        findLimit() < tokens.size() ? sql.substring(0, tokens.get(findLimit()).start()) : sql;
    int topIndex = findTop();
    return topIndex == 0
        ? sqlWithoutLimit
        : sqlWithoutLimit.substring(0, tokens.get(topIndex).start())
            + sqlWithoutLimit.substring(tokens.get(topIndex + 1).getEnd());
  }

  /** Finds each sort key among the result's columns, or appends it to the select list. */
  public SortKeys getSortKeys(List<String> labels) {
    List<Integer> columns = new ArrayList<>();
    StringBuilder addedColumns = new StringBuilder();
    int columnCount = labels.size();
    int fromIndex = findKeyword(0, "FROM");
    List<String> selectExpressions =
        splitItems(findKeyword(0, "SELECT") + 1, fromIndex).stream()
            .map(Query::getCanonicalExpression)
            .toList();
    for (List<Token> item : splitItems(findOrderBy() + 2, findLimit())) {
      List<Token> key = withoutDirection(item);
      Token first = key.get(0);
      int column =
          selectExpressions.size() == labels.size()
              ? selectExpressions.indexOf(getCanonicalExpression(key)) + 1
              : 0;
      if (key.size() == 1 && first.text().matches("\\d{1,5}")) {
        column = Integer.parseInt(first.text());
      } else if (key.size() == 1 && indexOfLabel(labels, first) >= 0) {
        column = indexOfLabel(labels, first) + 1;
      } else if (column == 0) {
        addedColumns.append(", ").append(sql, first.start(), key.get(key.size() - 1).getEnd());
        columnCount++;
        column = columnCount;
      }
      columns.add(column);
    }
    int insertOffset =
        fromIndex < tokens.size()
            ? tokens.get(fromIndex).start()
            : tokens.get(findOrderBy()).start();
    return new SortKeys(
        addedColumns.isEmpty()
            ? sql
            : sql.substring(0, insertOffset) + addedColumns + " " + sql.substring(insertOffset),
        columns);
  }

  private static int indexOfLabel(List<String> labels, Token name) {
    return IntStream.range(0, labels.size())
        .filter(i -> name.isName() && labels.get(i).equalsIgnoreCase(name.getName()))
        .findFirst()
        .orElse(-1);
  }

  private static String getCanonicalExpression(List<Token> item) {
    int start = !item.isEmpty() && item.get(0).is("DISTINCT", "ALL") ? 1 : 0;
    int end = item.size() > 2 && item.get(item.size() - 2).is("AS") ? item.size() - 2 : item.size();
    return item.subList(start, end).stream()
        .map(token -> token.isName() ? token.getName() : token.text())
        .toList()
        .toString();
  }

  private static List<Token> withoutDirection(List<Token> item) {
    int end = item.size();
    end -= end > 2 && item.get(end - 2).is("NULLS") ? 2 : 0;
    end -= end > 1 && item.get(end - 1).is("ASC", "DESC") ? 1 : 0;
    return item.subList(0, end);
  }

  private List<List<Token>> splitItems(int from, int to) {
    List<List<Token>> items = new ArrayList<>();
    int start = from;
    for (int i = from; i <= to; i++) {
      if (i == to || (tokens.get(i).depth() == 0 && tokens.get(i).is(","))) {
        items.add(tokens.subList(start, i));
        start = i + 1;
      }
    }
    return items;
  }

  private int findOrderBy() {
    return findKeyword(0, "ORDER");
  }

  private int findLimit() {
    return findKeyword(0, "LIMIT", "OFFSET", "FETCH");
  }

  private int findTop() {
    int topIndex = findKeyword(0, "SELECT") + 1;
    return topIndex + 1 < tokens.size()
            && tokens.get(topIndex).is("TOP")
            && tokens.get(topIndex + 1).kind() == Token.Kind.NUMBER
        ? topIndex
        : 0;
  }

  /** The index of the first top-level match of {@code keywords}, or the number of tokens. */
  private int findKeyword(int from, String... keywords) {
    for (int i = from; i < tokens.size(); i++) {
      if (tokens.get(i).depth() == 0 && tokens.get(i).is(keywords)) {
        return i;
      }
    }
    return tokens.size();
  }
}
