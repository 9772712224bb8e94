package io.leafchain.cli.script;

import java.io.IOException;
import java.io.Reader;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads a script one statement at a time, without its comments. H2's ScriptReader misses the end of
 * a comment that closes with several asterisks, and supports neither MySQL's escapes nor psql's
 * commands.
 */
final class ScriptSplitter {
  /**
   * A statement, and the line on which it starts.
   *
   * @param conditionalSql the content of MySQL's {@code /*!} comments that precede {@code sql}
   */
  record ScriptStatement(String sql, String conditionalSql, long line) {}

  /** An SQL function of PostgreSQL whose body has not reached its END. */
  private static final Pattern OPEN_FUNCTION_BODY =
      Pattern.compile("(?is)CREATE .* BEGIN ATOMIC\\b.*(?<!(?:;|ATOMIC) {1,99}END)");

  private static final Pattern RULE = Pattern.compile("(?i)CREATE +(OR +REPLACE +)?RULE ");

  private final Reader reader;

  /** MySQL has {@code #} comments and backslash escapes, and its comments do not nest. */
  private final boolean isMySql;

  private final boolean isPostgreSql;
  private final boolean hasRawBytes;
  private final StringBuilder sql = new StringBuilder();
  private final StringBuilder conditionalSql = new StringBuilder();
  private String delimiter = ";";
  private int lookahead;
  private long lineNumber = 1;

  /**
   * {@code reader} must be buffered.
   *
   * @param hasRawBytes whether {@code reader} has one character for each byte, for {@link RawBytes}
   */
  ScriptSplitter(Reader reader, Dialect dialect, boolean hasRawBytes) throws IOException {
    this.reader = reader;
    this.hasRawBytes = hasRawBytes;
    isMySql = dialect.isMySql();
    isPostgreSql = dialect.isPostgreSql();
    lookahead = reader.read();
  }

  /**
   * The next statement or psql meta-command, with its backslash, or null at the end of the input.
   */
  @Nullable ScriptStatement readStatement() throws IOException {
    sql.setLength(0);
    conditionalSql.setLength(0);
    long startLine = lineNumber;
    int bracketDepth = 0;
    while (lookahead >= 0) {
      startLine = isEmpty() ? lineNumber : startLine;
      char c = readChar();
      if (skipComment(c) || isSpace(c)) {
        if (isMySql && sql.length() == 9 && sql.toString().equalsIgnoreCase("DELIMITER")) {
          String argument = readRestOfLine().strip();
          delimiter = argument.isEmpty() ? delimiter : argument;
          sql.setLength(0);
        }
        sql.append(sql.isEmpty() ? "" : " ");
      } else if (c == '\\' && sql.isEmpty()) {
        sql.append(c).append(readRestOfLine());
        break;
      } else if (c == '\'' || c == '"' || c == '`') {
        copyQuoted(c);
      } else if (c == '$' && startsDollarQuote()) {
        copyDollarQuoted();
      } else if (isPostgreSql && (c == 'B' || c == 'b') && lookahead == '\'' && isAtTokenStart()) {
        copyQuoted(readChar()); // A bit string, which is stored as its digits.
      } else {
        sql.append(c);
        bracketDepth += c == '(' ? 1 : c == ')' ? -1 : 0;
        if (removeDelimiter(c, bracketDepth) && !isEmpty()) {
          break;
        }
      }
    }
    return isEmpty() ? null : new ScriptStatement(decode(sql), decode(conditionalSql), startLine);
  }

  private boolean isEmpty() {
    return sql.isEmpty() && conditionalSql.isEmpty();
  }

  private boolean isSpace(char c) {
    return Character.isWhitespace(c) || (!hasRawBytes && Character.isSpaceChar(c));
  }

  private boolean isAtTokenStart() {
    return sql.isEmpty() || !Character.isJavaIdentifierPart(sql.charAt(sql.length() - 1));
  }

  private String decode(StringBuilder content) {
    return hasRawBytes ? RawBytes.decode(content.toString()) : content.toString();
  }

  /** Removes the delimiter if {@code last} completes one that ends the statement. */
  private boolean removeDelimiter(char last, int bracketDepth) {
    int length = sql.length() - delimiter.length();
    if (last != delimiter.charAt(delimiter.length() - 1)
        || length < 0
        || sql.indexOf(delimiter, length) < 0) {
      return false;
    }
    // The statements inside a rule or a function must not be executed with the script.
    if (isPostgreSql
        && sql.substring(0, Math.min(length, 6)).equalsIgnoreCase("CREATE")
        && ((bracketDepth > 0 && RULE.matcher(sql).lookingAt())
            || OPEN_FUNCTION_BODY.matcher(sql.substring(0, length).strip()).matches())) {
      return false;
    }
    sql.setLength(length);
    return true;
  }

  private boolean skipComment(char first) throws IOException {
    boolean isDoubleSlash = first == '/' && lookahead == '/' && !isMySql;
    if ((first == '-' && lookahead == '-') || isDoubleSlash || (isMySql && first == '#')) {
      readRestOfLine();
      return true;
    } else if (first != '/' || lookahead != '*') {
      return false;
    }
    readChar();
    StringBuilder content = new StringBuilder();
    int commentDepth = 1;
    while (commentDepth > 0 && lookahead >= 0) {
      char c = readChar();
      if ((c == '*' && lookahead == '/') || (!isMySql && c == '/' && lookahead == '*')) {
        commentDepth += readChar() == '*' ? 1 : -1;
      } else if (isMySql) {
        content.append(c);
      }
    }
    if (content.indexOf("!") == 0) {
      keepConditionalComment(content.toString().replaceFirst("!\\d*", "").strip());
    }
    return true;
  }

  /** Inside a statement, the other conditional comments describe only MySQL's storage. */
  private void keepConditionalComment(String content) {
    if (sql.isEmpty()) {
      conditionalSql.append(content).append(' ');
    } else if (content.equals("NOT ENFORCED")) {
      sql.append(' ').append(content);
    }
  }

  private void copyQuoted(char quote) throws IOException {
    sql.append(quote);
    while (lookahead >= 0) {
      char c = readChar();
      sql.append(
          isMySql && quote == '\'' && c == '\\' && lookahead >= 0 ? unescape(readChar()) : c);
      if (c == quote) {
        return;
      }
    }
  }

  private boolean startsDollarQuote() {
    boolean hasTag = isPostgreSql && (lookahead == '_' || Character.isLetter(lookahead));
    return !isMySql && (lookahead == '$' || hasTag) && isAtTokenStart();
  }

  /** Copies {@code $tag$text$tag$}, whose tag may be empty, as a string in single quotes. */
  private void copyDollarQuoted() throws IOException {
    StringBuilder tag = new StringBuilder("$");
    while (lookahead == '_' || Character.isLetterOrDigit(lookahead)) {
      tag.append(readChar());
    }
    if (lookahead != '$') {
      sql.append(tag);
      return;
    }
    String terminator = tag.append(readChar()).toString();
    StringBuilder content = new StringBuilder();
    sql.append('\'');
    while (lookahead >= 0) {
      content.append(readChar());
      int end = content.length() - terminator.length();
      if (end >= 0 && content.indexOf(terminator, end) >= 0) {
        sql.append(content.substring(0, end).replace("'", "''")).append('\'');
        return;
      }
    }
  }

  private static String unescape(char c) {
    int escapeIndex = "nrtbZ0".indexOf(c);
    if (escapeIndex >= 0) {
      return "\n\r\t\b\032\0".substring(escapeIndex, escapeIndex + 1);
    }
    return c == '\'' ? "''" : c == '%' || c == '_' ? "\\" + c : String.valueOf(c);
  }

  private String readRestOfLine() throws IOException {
    StringBuilder rest = new StringBuilder();
    while (lookahead >= 0 && lookahead != '\n' && lookahead != '\r') {
      rest.append(readChar());
    }
    return rest.toString();
  }

  private char readChar() throws IOException {
    char c = (char) lookahead;
    lookahead = reader.read();
    lineNumber += c == '\n' || (c == '\r' && lookahead != '\n') ? 1 : 0;
    return c;
  }
}
