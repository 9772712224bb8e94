package io.leafchain.cli.compare.advise;

import static io.leafchain.cli.compare.engine.ExplainAnalyze.getStoredName;

import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.syntax.Token;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * How a query uses a column, parsed from H2's plan. Used only for explanations and candidate
 * indexes; the benefit of an index is measured by building it.
 *
 * @param function the function or operator, for {@code FUNCTION} and {@code OTHER_OPERATOR}
 * @param expression for {@code FUNCTION}, the full expression if it is valid for a generated
 *     column, or else empty
 */
record ColumnUse(String column, Kind kind, String function, String expression) {
  ColumnUse(String column, Kind kind, String function) {
    this(column, kind, function, "");
  }

  enum Kind {
    EQUALITY,
    /** Equal to another column. */
    JOIN,
    RANGE,
    ORDER,
    ORDER_DESCENDING,
    LEADING_WILDCARD,
    FUNCTION,
    OTHER_OPERATOR
  }

  private static final String[] CLAUSE_KEYWORDS = {
    "SELECT", "SET", "FROM", "JOIN", "ON", "WHERE", "GROUP", "HAVING", "ORDER", "OFFSET", "FETCH"
  };
  private static final String[] NON_FUNCTION_KEYWORDS = {
    "AND",
    "OR",
    "NOT",
    "IN",
    "ON",
    "WHERE",
    "BY",
    "EXISTS",
    "BETWEEN",
    "ANY",
    "ALL",
    "ROW",
    "FROM",
    "_LOCAL_AND_GLOBAL_"
  };
  private static final String[] FORBIDDEN_IN_GENERATED_COLUMN = {
    "?", "=", "<", "<=", ">", ">=", "<>", "AND", "OR", "IN", "IS", "LIKE", "BETWEEN", "SELECT"
  };
  private static final String[] ARITHMETIC_OPERATORS = {"+", "-", "*", "/", "%", "||"};

  /**
   * The uses of the columns of {@code table} in the predicates and ORDER BY of {@code queryBlock}.
   */
  static List<ColumnUse> findUses(List<Token> queryBlock, H2Catalog.Table table, String alias) {
    List<Token> tokens = expandSortOrdinals(queryBlock);
    List<ColumnUse> uses = new ArrayList<>();
    Map<Integer, Token> clauseAtDepth = new HashMap<>();
    Set<Integer> selectDepths = new HashSet<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      clauseAtDepth.keySet().removeIf(depth -> depth > token.depth());
      selectDepths.removeIf(depth -> depth > token.depth());
      if (token.is("SELECT") || (i == 0 && token.is("UPDATE", "DELETE"))) {
        selectDepths.add(token.depth());
      }
      // FROM is also a keyword of EXTRACT, TRIM and IS DISTINCT FROM.
      Token openClause = clauseAtDepth.get(token.depth());
      if (token.is("FROM")
          ? openClause != null && openClause.is("SELECT")
          : token.is(CLAUSE_KEYWORDS)) {
        clauseAtDepth.put(token.depth(), token);
      }
      if (!token.isName()
          || getToken(tokens, i + 1).is("(")
          || !table.columns().contains(getStoredName(token))) {
        continue;
      }
      int start = i;
      while (getToken(tokens, start - 1).is(".")) {
        start -= 2;
      }
      Token clause =
          clauseAtDepth.entrySet().stream()
              .max(Map.Entry.comparingByKey())
              .map(Map.Entry::getValue)
              .orElse(token);
      // An unqualified name belongs to the innermost query.
      boolean belongsToTable =
          start == i ? selectDepths.size() == 1 : getStoredName(tokens.get(i - 2)).equals(alias);
      if (belongsToTable
          && !getToken(tokens, i + 1).is(".")
          && clause.is("ON", "WHERE", "ORDER", "SELECT")) {
        ColumnUse use = classifyUse(tokens, start, i, clause);
        if (!clause.is("SELECT")) {
          uses.add(
              use.kind == Kind.FUNCTION
                  ? new ColumnUse(
                      use.column,
                      use.kind,
                      use.function,
                      findEnclosingExpression(tokens, i, table, alias))
                  : use);
        } else if (use.function.equals("MIN") || use.function.equals("MAX")) {
          uses.add(new ColumnUse(use.column, Kind.ORDER, ""));
        }
      }
    }
    return uses.stream().distinct().toList();
  }

  /** Replaces each ORDER BY ordinal in a plan with its select-list item, without the alias. */
  private static List<Token> expandSortOrdinals(List<Token> queryBlock) {
    List<List<Token>> selectItems = new ArrayList<>(List.of(new ArrayList<>()));
    List<Token> tokens = new ArrayList<>();
    String clause = "";
    for (int i = 0; i < queryBlock.size(); i++) {
      Token token = queryBlock.get(i);
      boolean isTopLevel = token.depth() == queryBlock.get(0).depth();
      if (isTopLevel && token.is(CLAUSE_KEYWORDS)) {
        clause = token.getName();
      } else if (clause.equals("SELECT") && isTopLevel && token.is(",")) {
        selectItems.add(new ArrayList<>());
      } else if (clause.equals("SELECT")
          && !(isTopLevel && token.is("DISTINCT", "AS"))
          && !(isTopLevel && getToken(queryBlock, i - 1).is("AS"))) {
        selectItems.get(selectItems.size() - 1).add(token);
      }
      boolean isOrdinal =
          clause.equals("ORDER")
              && isTopLevel
              && getToken(queryBlock, i - 1).is("BY", ",")
              && token.text().matches("[1-9]\\d{0,4}");
      int ordinal = isOrdinal ? Integer.parseInt(token.text()) : 0;
      tokens.addAll(
          ordinal > 0 && ordinal <= selectItems.size()
              ? selectItems.get(ordinal - 1)
              : List.of(token));
    }
    return tokens;
  }

  private static ColumnUse classifyUse(List<Token> tokens, int start, int end, Token clause) {
    String column = getStoredName(tokens.get(end));
    for (int i = start - 1, depth = tokens.get(end).depth(); depth > clause.depth(); i--) {
      if (tokens.get(i).depth() < depth) {
        depth--;
        Token name = getToken(tokens, i - 1);
        if (name.isName() && !name.is(NON_FUNCTION_KEYWORDS)) {
          return new ColumnUse(column, Kind.FUNCTION, name.getName());
        }
      }
    }
    Token previousToken = getToken(tokens, start - 1);
    Token nextToken = getToken(tokens, end + 1);
    if (previousToken.is(ARITHMETIC_OPERATORS) || nextToken.is(ARITHMETIC_OPERATORS)) {
      return new ColumnUse(
          column,
          Kind.FUNCTION,
          (nextToken.is(ARITHMETIC_OPERATORS) ? nextToken : previousToken).text());
    }
    if (clause.is("ORDER")) {
      return new ColumnUse(column, nextToken.is("DESC") ? Kind.ORDER_DESCENDING : Kind.ORDER, "");
    }
    Token secondNextToken = getToken(tokens, end + 2);
    if (nextToken.is("LIKE")) {
      boolean hasLeadingWildcard = secondNextToken.text().matches("(?s)(U&)?'[%_].*");
      return new ColumnUse(column, hasLeadingWildcard ? Kind.LEADING_WILDCARD : Kind.RANGE, "");
    }
    if (nextToken.is("NOT")
        || (nextToken.is("IS")
            && secondNextToken.is("NOT")
            && !getToken(tokens, end + 3).is("DISTINCT"))) {
      return new ColumnUse(
          column, Kind.OTHER_OPERATOR, nextToken.text() + " " + secondNextToken.text());
    }
    if (nextToken.is("<>", "ILIKE", "REGEXP") || previousToken.is("<>")) {
      return new ColumnUse(
          column, Kind.OTHER_OPERATOR, previousToken.is("<>") ? "<>" : nextToken.text());
    }
    boolean isRange =
        nextToken.is("<", "<=", ">", ">=", "BETWEEN") || previousToken.is("<", "<=", ">", ">=");
    boolean isJoin =
        (nextToken.is("=") && secondNextToken.isName() && getToken(tokens, end + 3).is("."))
            || (previousToken.is("=") && getToken(tokens, start - 3).is("."));
    return new ColumnUse(column, isRange ? Kind.RANGE : isJoin ? Kind.JOIN : Kind.EQUALITY, "");
  }

  /**
   * The outermost call or parenthesized expression around the token at {@code columnIndex} that
   * contains only constants and columns of {@code table}.
   */
  private static String findEnclosingExpression(
      List<Token> tokens, int columnIndex, H2Catalog.Table table, String alias) {
    String outermostExpression = "";
    int openIndex = columnIndex;
    int closeIndex = columnIndex;
    for (int depth = tokens.get(columnIndex).depth(); depth > 0; depth--) {
      while (openIndex >= 0 && tokens.get(openIndex).depth() >= depth) {
        openIndex--;
      }
      while (closeIndex < tokens.size() && tokens.get(closeIndex).depth() >= depth) {
        closeIndex++;
      }
      if (openIndex < 0 || closeIndex == tokens.size()) {
        break;
      }
      Token name = getToken(tokens, openIndex - 1);
      boolean isCall = name.kind() == Token.Kind.WORD && !name.is(NON_FUNCTION_KEYWORDS);
      String text =
          formatExpression(
              isCall
                  ? tokens.subList(openIndex - 1, closeIndex + 1)
                  : tokens.subList(openIndex + 1, closeIndex),
              table,
              alias);
      if (text.isEmpty()) {
        break;
      }
      outermostExpression = text;
    }
    return outermostExpression;
  }

  /**
   * {@code expression} without qualifiers, or an empty string if invalid for a generated column.
   */
  private static String formatExpression(
      List<Token> expression, H2Catalog.Table table, String alias) {
    StringBuilder text = new StringBuilder();
    boolean needsSpace = false;
    for (int i = 0; i < expression.size(); i++) {
      Token token = expression.get(i);
      boolean isQualifier = token.isName() && getToken(expression, i + 1).is(".");
      if (token.is(FORBIDDEN_IN_GENERATED_COLUMN)
          || (isQualifier && !List.of(alias, table.schema()).contains(getStoredName(token)))) {
        return "";
      } else if (!isQualifier && !(token.is(".") && getToken(expression, i - 1).isName())) {
        boolean isColumn =
            token.isName()
                && table.columns().contains(getStoredName(token))
                && !getToken(expression, i + 1).is("(");
        text.append(needsSpace && !token.is("(", ")", ",", ".") ? " " : "");
        text.append(isColumn ? H2Catalog.formatIdentifier(getStoredName(token)) : token.text());
        needsSpace = !token.is("(", ".");
      }
    }
    return text.toString();
  }

  private static Token getToken(List<Token> tokens, int index) {
    return index >= 0 && index < tokens.size()
        ? tokens.get(index)
        : new Token(Token.Kind.SYMBOL, "", 0, 0);
  }
}
