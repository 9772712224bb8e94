package io.leafchain.cli.syntax;

import io.leafchain.cli.terminal.UserError;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A lexical token of SQL text.
 *
 * @param depth the number of enclosing brackets; a bracket has the depth outside it
 */
public record Token(Kind kind, String text, int start, int depth) {
  public enum Kind {
    WORD,
    QUOTED_NAME,
    STRING,
    NUMBER,
    COMMENT,
    SYMBOL
  }

  /** As in {@code U&"GR\00d6SSE"}, which is how H2's plans encode a non-ASCII identifier. */
  private static final Pattern UNICODE_ESCAPE =
      Pattern.compile("\\\\(\\\\|\\p{XDigit}{4}|\\+(?:0\\p{XDigit}|10)\\p{XDigit}{4})");

  /** H2's parser, which is recursive, overflows its stack at about this depth. */
  private static final int MAX_DEPTH = 1000;

  private static final Set<String> TWO_CHARACTER_OPERATORS = Set.of("<=", ">=", "<>", "!=", "||");

  /** Every token of {@code sql}. An unterminated string or comment extends to the end. */
  public static List<Token> tokenize(String sql) {
    List<Token> tokens = new ArrayList<>();
    int depth = 0;
    int offset = 0;
    while (offset < sql.length()) {
      char c = sql.charAt(offset);
      if (Character.isWhitespace(c) || Character.isSpaceChar(c)) {
        offset++;
        continue;
      }
      Kind kind = getKindAt(sql, offset);
      int end = findTokenEnd(kind, sql, offset);
      depth -= c == ')' || c == ']' ? 1 : 0;
      tokens.add(new Token(kind, sql.substring(offset, end), offset, depth));
      depth += c == '(' || c == '[' ? 1 : 0;
      offset = end;
    }
    return tokens;
  }

  /** The tokens without the comments. */
  public static List<Token> tokenizeWithoutComments(String sql) {
    return tokenize(sql).stream().filter(token -> token.kind != Kind.COMMENT).toList();
  }

  /**
   * The offset of the first token that is not a comment. The rest of {@code sql} is not scanned.
   */
  public static int findFirstTokenOffset(String sql) {
    int offset = 0;
    while (offset < sql.length()) {
      if (Character.isWhitespace(sql.charAt(offset)) || Character.isSpaceChar(sql.charAt(offset))) {
        offset++;
      } else if (getKindAt(sql, offset) == Kind.COMMENT) {
        offset = findTokenEnd(Kind.COMMENT, sql, offset);
      } else {
        break;
      }
    }
    return offset;
  }

  /** Splits {@code sql} at its semicolons, without the comments around each statement. */
  public static List<String> splitStatements(String sql) {
    List<String> statements = new ArrayList<>();
    int start = -1;
    int end = 0;
    for (Token token : tokenizeWithoutComments(sql + "\n;")) {
      if (token.depth > MAX_DEPTH) {
        throw new UserError(
            "a statement is nested too deeply: over " + MAX_DEPTH + " brackets are open");
      } else if (!token.is(";")) {
        start = start < 0 ? token.start : start;
        end = token.getEnd();
      } else if (start >= 0) {
        statements.add(sql.substring(start, end));
        start = -1;
      }
    }
    if (start >= 0) {
      statements.add(sql.substring(start));
    }
    return statements;
  }

  /** The stored {@code name} as a quoted SQL identifier. */
  public static String quote(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  public int getEnd() {
    return start + text.length();
  }

  /** Whether this is one of the keywords or symbols in {@code candidates}. */
  public boolean is(String... candidates) {
    for (String candidate : candidates) {
      if (text.equalsIgnoreCase(candidate)) {
        return true;
      }
    }
    return false;
  }

  public boolean isName() {
    return kind == Kind.WORD || kind == Kind.QUOTED_NAME;
  }

  /** Whether this is a complete string literal in single quotes. */
  public boolean isString() {
    return text.length() > 1 && text.startsWith("'") && text.endsWith("'");
  }

  /** The value of a string literal in single quotes, or else the token's text. */
  public String getStringValue() {
    return isString() ? text.substring(1, text.length() - 1).replace("''", "'") : text;
  }

  /** The name as it is stored: without its quotes, or in upper case if it has none. */
  public String getName() {
    if (text.startsWith("U&\"")) {
      return UNICODE_ESCAPE
          .matcher(new Token(kind, text.substring(2), start, depth).getName())
          .replaceAll(escape -> Matcher.quoteReplacement(unescape(escape.group(1))));
    }
    return kind == Kind.QUOTED_NAME && text.length() > 1
        ? text.substring(1, text.length() - 1).replace("\"\"", "\"")
        : text.toUpperCase(Locale.ROOT);
  }

  private static String unescape(String code) {
    return code.equals("\\") ? code : Character.toString(Integer.parseInt(code, 16));
  }

  private static Kind getKindAt(String sql, int offset) {
    char c = sql.charAt(offset);
    if (sql.startsWith("--", offset)
        || sql.startsWith("//", offset)
        || sql.startsWith("/*", offset)) {
      return Kind.COMMENT;
    }
    if (c == '\'' || sql.startsWith("$$", offset) || sql.startsWith("U&'", offset)) {
      return Kind.STRING;
    }
    if (c == '"' || c == '`' || sql.startsWith("U&\"", offset)) {
      return Kind.QUOTED_NAME;
    }
    if (Character.isDigit(c)) {
      return Kind.NUMBER;
    }
    return Character.isJavaIdentifierStart(sql.codePointAt(offset)) ? Kind.WORD : Kind.SYMBOL;
  }

  private static int findTokenEnd(Kind kind, String sql, int offset) {
    return switch (kind) {
      case COMMENT ->
          sql.startsWith("/*", offset) ? findCommentEnd(sql, offset) : skipPast("\n", sql, offset);
      case STRING, QUOTED_NAME ->
          sql.startsWith("$$", offset)
              ? skipPast("$$", sql, offset + 2)
              : findQuotedEnd(sql, sql.charAt(offset) == 'U' ? offset + 2 : offset);
      case WORD, NUMBER -> findWordEnd(sql, offset);
      case SYMBOL ->
          offset
              + (TWO_CHARACTER_OPERATORS.stream()
                      .anyMatch(operator -> sql.startsWith(operator, offset))
                  ? 2
                  : 1);
    };
  }

  private static int findWordEnd(String sql, int start) {
    int offset = start;
    while (offset < sql.length() && Character.isJavaIdentifierPart(sql.codePointAt(offset))) {
      offset = sql.offsetByCodePoints(offset, 1);
    }
    return offset;
  }

  private static int findQuotedEnd(String sql, int start) {
    String quote = sql.substring(start, start + 1);
    int offset = start;
    while (sql.startsWith(quote, offset)) {
      offset = skipPast(quote, sql, offset + 1);
    }
    return offset;
  }

  /** Block comments nest. */
  private static int findCommentEnd(String sql, int start) {
    int offset = start + 2;
    int commentDepth = 1;
    while (commentDepth > 0 && offset < sql.length()) {
      int depthChange = sql.startsWith("/*", offset) ? 1 : sql.startsWith("*/", offset) ? -1 : 0;
      commentDepth += depthChange;
      offset += depthChange == 0 ? 1 : 2;
    }
    return offset;
  }

  private static int skipPast(String terminator, String sql, int from) {
    int offset = sql.indexOf(terminator, from);
    return offset < 0 ? sql.length() : offset + terminator.length();
  }
}
