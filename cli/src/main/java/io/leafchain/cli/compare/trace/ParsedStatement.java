package io.leafchain.cli.compare.trace;

import io.leafchain.cli.syntax.Token;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A statement's text, and the properties that a replay needs.
 *
 * @param normalizedText the text with a {@code ?} for each literal, by which statements are grouped
 * @param names every keyword and identifier in it, in upper case
 * @param parameterCount the number of {@code ?} placeholders in {@code text}
 */
public record ParsedStatement(
    String text, Kind kind, String normalizedText, Set<String> names, int parameterCount) {
  public enum Kind {
    /** Repeatable, with no side effects. */
    QUERY,
    WRITE,
    /** COMMIT or ROLLBACK. */
    TRANSACTION_END,
    /** Changes the schema, which commits implicitly. */
    DDL,
    OTHER
  }

  public static ParsedStatement of(String text) {
    List<Token> tokens = Token.tokenizeWithoutComments(text);
    StringBuilder normalizedText = new StringBuilder();
    int parameterCount = 0;
    Token previous = null;
    for (Token token : tokens) {
      normalizedText.append(previous != null && previous.getEnd() < token.start() ? " " : "");
      boolean isParameterNumber = previous != null && previous.is("?");
      boolean isLiteral =
          token.kind() == Token.Kind.STRING
              || (token.kind() == Token.Kind.NUMBER && !isParameterNumber);
      normalizedText.append(isLiteral ? "?" : token.text());
      parameterCount += token.is("?") ? 1 : 0;
      previous = token;
    }
    return new ParsedStatement(
        text,
        classifyStatement(tokens),
        normalizedText.toString(),
        collectNames(tokens),
        parameterCount);
  }

  public static Set<String> collectNames(List<Token> tokens) {
    return tokens.stream()
        .filter(Token::isName)
        .map(token -> token.getName().toUpperCase(Locale.ROOT))
        .collect(Collectors.toSet());
  }

  public boolean containsName(String name) {
    return names.contains(name.toUpperCase(Locale.ROOT));
  }

  public boolean hasPlan() {
    return kind == Kind.QUERY || kind == Kind.WRITE;
  }

  /** The text with {@code literals} substituted for its {@code ?} placeholders. */
  public String inlineParameters(List<String> literals) {
    StringBuilder result = new StringBuilder();
    List<Token> tokens = Token.tokenizeWithoutComments(text);
    int copiedOffset = 0;
    int nextParameterIndex = 0;
    for (int i = 0; i < tokens.size(); i++) {
      if (tokens.get(i).is("?")) {
        boolean isNumbered = i + 1 < tokens.size() && tokens.get(i + 1).text().matches("\\d{1,6}");
        int index =
            isNumbered ? Integer.parseInt(tokens.get(i + 1).text()) - 1 : nextParameterIndex++;
        result
            .append(text, copiedOffset, tokens.get(i).start())
            .append(' ')
            .append(literals.get(index))
            .append(' ');
        copiedOffset = tokens.get(isNumbered ? i + 1 : i).getEnd();
      }
    }
    return result.append(text, copiedOffset, text.length()).toString();
  }

  private static Kind classifyStatement(List<Token> tokens) {
    Token first = tokens.isEmpty() ? new Token(Token.Kind.SYMBOL, "", 0, 0) : tokens.get(0);
    if (first.is("INSERT", "UPDATE", "DELETE", "MERGE", "REPLACE")) {
      return Kind.WRITE;
    } else if (first.is("CREATE", "ALTER", "DROP", "TRUNCATE", "COMMENT", "GRANT", "REVOKE")) {
      return Kind.DDL;
    } else if (first.is("COMMIT", "ROLLBACK")) {
      return tokens.stream().anyMatch(token -> token.is("TO")) ? Kind.OTHER : Kind.TRANSACTION_END;
    } else if (!first.is("SELECT", "WITH", "VALUES", "TABLE", "(")) {
      return Kind.OTHER;
    }
    for (int i = 0; i + 1 < tokens.size(); i++) {
      Token token = tokens.get(i);
      Token next = tokens.get(i + 1);
      if (token.is("OLD", "NEW", "FINAL") && next.is("TABLE")) {
        return Kind.WRITE;
      } else if ((token.is("NEXT") && next.is("VALUE")) || next.is("NEXTVAL")) {
        return Kind.OTHER;
      }
    }
    return Kind.QUERY;
  }
}
