package io.leafchain.calcite.ddl;

import io.leafchain.calcite.ddl.DdlLexer.Token;
import io.leafchain.calcite.dialect.Dialect;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Rewrites the common syntax that Calcite's parser rejects. */
public final class SqlPreprocessor {
  /** A placeholder identifier for DEFAULT, where Calcite's grammar does not allow that keyword. */
  public static final String DEFAULT_PLACEHOLDER = "$DEFAULT";

  private static final String DEFAULT_KEYWORD = "DEFAULT";

  private SqlPreprocessor() {}

  /**
   * Drops a final semicolon, and rewrites {@code SET c = DEFAULT}, {@code DEFAULT VALUES}, the JDBC
   * escapes for ESCAPE and LIMIT, and {@code N'text'}, which Calcite restricts to ISO-8859-1.
   */
  public static String preprocessSql(String sql, Dialect dialect) {
    String text = sql.stripTrailing();
    text = text.endsWith(";") ? text.substring(0, text.length() - 1) : sql;
    if (text.indexOf(';') < 0
        && text.indexOf('{') < 0
        && !text.contains("N'")
        && !text.contains("n'")
        && !containsDefaultKeyword(text)) {
      return text;
    }
    try {
      return rewriteTokens(text, new DdlLexer(text, dialect.quoting()));
    } catch (UncheckedSqlException e) {
      return text; // Calcite supports more quoting styles, and reports any syntax error.
    }
  }

  private static boolean containsDefaultKeyword(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if ((c == 'D' || c == 'd')
          && text.regionMatches(true, i, DEFAULT_KEYWORD, 0, DEFAULT_KEYWORD.length())) {
        return true;
      }
    }
    return false;
  }

  private static String rewriteTokens(String sql, DdlLexer lexer) {
    StringBuilder text = new StringBuilder();
    int copiedOffset = 0;
    String verb = DdlParser.getKeyword(lexer.peekToken());
    String previousWord = "";
    // For each open brace, whether it was removed.
    Deque<Boolean> removedBraces = new ArrayDeque<>();
    for (Token token = lexer.nextToken();
        token.kind() != DdlLexer.Kind.END;
        token = lexer.nextToken()) {
      String word = DdlParser.getKeyword(token);
      boolean removed =
          switch (word) {
            case "{" -> {
              removedBraces.push(
                  List.of("ESCAPE", "LIMIT").contains(DdlParser.getKeyword(lexer.peekToken())));
              yield removedBraces.getFirst();
            }
            case "}" -> !removedBraces.isEmpty() && removedBraces.pop();
            case "N" -> sql.startsWith("'", token.end());
            default -> false;
          };
      if (removed) {
        // A space keeps the positions in error messages.
        text.append(sql, copiedOffset, token.offset()).append(' ');
        copiedOffset = token.end();
      } else if (word.equals(";") && lexer.peekToken().kind() == DdlLexer.Kind.END) {
        return text.append(sql, copiedOffset, token.offset()).toString();
      } else if (word.equals(DEFAULT_KEYWORD)
          && verb.equals("UPDATE")
          && previousWord.equals("=")) {
        text.append(sql, copiedOffset, token.offset()).append(DEFAULT_PLACEHOLDER);
        copiedOffset = token.end();
      } else if (word.equals(DEFAULT_KEYWORD)
          && verb.equals("INSERT")
          && DdlParser.getKeyword(lexer.peekToken()).equals("VALUES")) {
        text.append(sql, copiedOffset, token.offset())
            .append("VALUES (" + DEFAULT_PLACEHOLDER + ")");
        copiedOffset = lexer.nextToken().end();
      }
      previousWord = word;
    }
    return text.append(sql, copiedOffset, sql.length()).toString();
  }
}
