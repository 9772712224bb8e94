package io.leafchain.cli.compare.replay;

import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.trace.ParsedStatement;
import io.leafchain.cli.syntax.Token;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Tracks which results may differ between two correct engines: those that depend on random values,
 * the clock or the database instance, and those that read data tainted by any of these.
 */
final class NondeterminismTracker {
  private static final Pattern NONDETERMINISTIC_SOURCES =
      Pattern.compile(
          "(?i)\\b(?:(?:RAND|RANDOM|SECURE_RAND|\\w*UUID\\w*|NEWID|NEWSEQUENTIALID|SYS_GUID|NOW|CURDATE|CURTIME|GETDATE"
              + "|UNIX_TIMESTAMP|DATABASE|DATABASE_PATH|SESSION_ID|TRANSACTION_ID|MEMORY_FREE|MEMORY_USED"
              + "|DISK_SPACE_USED)\\s*\\(|(?:CURRENT_(?:DATE|TIME|TIMESTAMP|CATALOG)|LOCALTIME|LOCALTIMESTAMP|SYSDATE"
              + "|SYSTIMESTAMP|INFORMATION_SCHEMA|EXPLAIN)\\b)");

  /** For each table, the columns with a nondeterministic default. */
  private final Map<String, Set<String>> taintedColumns = new HashMap<>();

  /** The tables that a nondeterministic statement wrote to. */
  private final Set<String> taintedTables = new HashSet<>();

  void readDefaults(H2Engine engine) throws SQLException {
    for (List<String> column :
        H2Catalog.queryRows(
            engine.getConnection(),
            """
            SELECT UPPER(TABLE_NAME), UPPER(COLUMN_NAME),
              CONCAT_WS(' ', COLUMN_DEFAULT, COLUMN_ON_UPDATE, GENERATION_EXPRESSION)
            FROM INFORMATION_SCHEMA.COLUMNS WHERE UPPER(TABLE_SCHEMA) <> 'INFORMATION_SCHEMA'\
            """)) {
      if (usesNondeterministicSource(tokenizeWithViews(column.get(2)))) {
        taintedColumns.computeIfAbsent(column.get(0), table -> new HashSet<>()).add(column.get(1));
      }
    }
  }

  /** {@code text} is a statement, or its plan, which expands {@code *} and every view. */
  boolean isNondeterministic(String text) {
    List<Token> tokens = tokenizeWithViews(text);
    Set<String> names = ParsedStatement.collectNames(tokens);
    return usesNondeterministicSource(tokens)
        || names.stream()
            .anyMatch(name ->
                taintedTables.contains(name)
                    || taintedColumns.getOrDefault(name, Set.of()).stream()
                        .anyMatch(names::contains));
  }

  /** Marks the target table of an INSERT, UPDATE, DELETE, MERGE or CREATE TABLE as tainted. */
  void markTargetTainted(ParsedStatement statement) {
    List<Token> tokens = Token.tokenizeWithoutComments(statement.text());
    for (int i = 0; i + 1 < tokens.size(); i++) {
      if (tokens.get(i).is("INTO", "UPDATE", "FROM", "EXISTS")
          || (tokens.get(i).is("TABLE") && !tokens.get(i + 1).is("IF", "("))) {
        if (tokens.get(i).is("FROM") && (i == 0 || !tokens.get(i - 1).is("DELETE"))) {
          continue;
        }
        boolean isQualified = i + 3 < tokens.size() && tokens.get(i + 2).is(".");
        taintedTables.add(tokens.get(i + (isQualified ? 3 : 1)).getName().toUpperCase(Locale.ROOT));
        return;
      }
    }
  }

  /** The columns of {@code table} whose values must be equal in both databases. */
  List<String> getDeterministicColumns(H2Catalog.Table table) {
    String name = table.name().toUpperCase(Locale.ROOT);
    return table.columns().stream()
        .filter(column ->
            !taintedTables.contains(name)
                && !taintedColumns
                    .getOrDefault(name, Set.of())
                    .contains(column.toUpperCase(Locale.ROOT)))
        .toList();
  }

  private static boolean usesNondeterministicSource(List<Token> tokens) {
    StringBuilder maskedSql = new StringBuilder();
    for (Token token : tokens) {
      boolean isName =
          token.kind() == Token.Kind.QUOTED_NAME
              && !token.getName().equalsIgnoreCase("INFORMATION_SCHEMA");
      maskedSql
          .append(isName || token.kind() == Token.Kind.STRING ? "?" : token.text())
          .append(' ');
    }
    return NONDETERMINISTIC_SOURCES.matcher(maskedSql).find();
  }

  /** The tokens of {@code text}, including those of view plans, which are nested in comments. */
  private static List<Token> tokenizeWithViews(String text) {
    List<Token> tokens = new ArrayList<>();
    for (Token token : Token.tokenize(text)) {
      if (token.kind() != Token.Kind.COMMENT) {
        tokens.add(token);
      } else if (token.text().matches("(?s)/\\* \\(?(SELECT|WITH)\\s.*")) {
        tokens.addAll(tokenizeWithViews(token.text().substring(2, token.text().length() - 2)));
      }
    }
    return tokens;
  }
}
