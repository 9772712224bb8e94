package io.leafchain.calcite.ddl;

import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.function.IntPredicate;
import org.apache.calcite.avatica.util.Quoting;

/**
 * Lazily splits a statement into words, quoted identifiers, string literals, numbers and symbols.
 */
final class DdlLexer {
  /** The token type. */
  enum Kind {
    WORD,
    QUOTED,
    STRING,
    NUMBER,
    SYMBOL,
    END
  }

  /** A token. The text of a quoted name is without its quotes. */
  record Token(Kind kind, String text, int offset, int end) {}

  private final String sql;
  private final char openQuote;
  private int cursorOffset;

  DdlLexer(String sql, Quoting quoting) {
    this.sql = sql;
    this.openQuote = quoting.string.charAt(0);
  }

  /** Whether the next token is a word. Unlike {@link #nextToken}, this accepts any text. */
  boolean isAtWord() {
    skipWhitespaceAndComments();
    return cursorOffset < sql.length() && Character.isLetter(sql.codePointAt(cursorOffset));
  }

  Token nextToken() {
    skipWhitespaceAndComments();
    int start = cursorOffset;
    if (cursorOffset == sql.length()) {
      return new Token(Kind.END, "", start, start);
    }
    int firstCodePoint = sql.codePointAt(cursorOffset);
    if (firstCodePoint == openQuote) {
      return readQuotedToken(Kind.QUOTED, openQuote == '[' ? ']' : openQuote);
    } else if (firstCodePoint == '\'') {
      return readQuotedToken(Kind.STRING, '\'');
    }
    cursorOffset += Character.charCount(firstCodePoint);
    Kind kind = Kind.SYMBOL;
    if (isDigit(firstCodePoint)) {
      kind = Kind.NUMBER;
      skipWhile(DdlLexer::isDigit);
    } else if (Character.isJavaIdentifierStart(firstCodePoint)) {
      kind = Kind.WORD;
      skipWhile(Character::isJavaIdentifierPart);
    }
    return new Token(kind, sql.substring(start, cursorOffset), start, cursorOffset);
  }

  /** Returns the next token without consuming it. */
  Token peekToken() {
    int start = cursorOffset;
    Token next = nextToken();
    cursorOffset = start;
    return next;
  }

  int getLength() {
    return sql.length();
  }

  String getText(int from, int to) {
    return sql.substring(from, to);
  }

  /** Formats the 1-based line and column of {@code offset}. */
  String formatPosition(int offset) {
    long line = 1 + sql.chars().limit(offset).filter(c -> c == '\n').count();
    return "line " + line + ", column " + (offset - sql.lastIndexOf('\n', offset - 1));
  }

  private static boolean isDigit(int c) {
    return c >= '0' && c <= '9';
  }

  private Token readQuotedToken(Kind kind, char closeQuote) {
    int start = cursorOffset++;
    StringBuilder content = new StringBuilder();
    while (cursorOffset < sql.length()) {
      char c = sql.charAt(cursorOffset++);
      if (c == closeQuote) {
        if (cursorOffset == sql.length() || sql.charAt(cursorOffset) != closeQuote) {
          return new Token(kind, content.toString(), start, cursorOffset);
        }
        cursorOffset++;
      }
      content.append(c);
    }
    String tokenDescription = kind == Kind.STRING ? "A string literal" : "A quoted name";
    throw new UncheckedSqlException(
        UncheckedSqlException.SYNTAX, tokenDescription + " never ends at " + formatPosition(start));
  }

  /**
   * Skips white space and comments. An unterminated comment is lexed as a symbol, which the parser
   * rejects.
   */
  private void skipWhitespaceAndComments() {
    while (true) {
      skipWhile(Character::isWhitespace);
      if (sql.startsWith("--", cursorOffset) || sql.startsWith("//", cursorOffset)) {
        skipWhile(c -> c != '\n' && c != '\r');
      } else if (sql.startsWith("/*", cursorOffset) && sql.indexOf("*/", cursorOffset + 2) >= 0) {
        cursorOffset = sql.indexOf("*/", cursorOffset + 2) + 2;
      } else {
        return;
      }
    }
  }

  private void skipWhile(IntPredicate predicate) {
    while (cursorOffset < sql.length() && predicate.test(sql.codePointAt(cursorOffset))) {
      cursorOffset += Character.charCount(sql.codePointAt(cursorOffset));
    }
  }
}
