package io.leafchain.cli.syntax;

import java.util.ArrayList;
import java.util.List;

/**
 * Consecutive tokens of one statement, without its comments. Searches consider only the top level,
 * which is the bracket depth of the first token. A pattern is keywords or symbols separated by
 * spaces, where {@code |} separates the alternatives for one token.
 *
 * @param sql the whole statement, to which the tokens' offsets refer
 */
public record TokenSequence(String sql, List<Token> tokens) {
  public static TokenSequence of(String sql) {
    return new TokenSequence(sql, Token.tokenizeWithoutComments(sql));
  }

  public int size() {
    return tokens.size();
  }

  /** The token at {@code index}, or an empty symbol if {@code index} is out of range. */
  public Token get(int index) {
    return index >= 0 && index < size()
        ? tokens.get(index)
        : new Token(Token.Kind.SYMBOL, "", sql.length(), 0);
  }

  /** The source text from the first token to the last. */
  public String getText() {
    return tokens.isEmpty() ? "" : sql.substring(get(0).start(), tokens.getLast().getEnd());
  }

  /** The tokens from {@code start} to before {@code end}. Both are clamped to the valid range. */
  public TokenSequence slice(int start, int end) {
    int from = Math.clamp(start, 0, size());
    return new TokenSequence(sql, tokens.subList(from, Math.clamp(end, from, size())));
  }

  public TokenSequence slice(int start) {
    return slice(start, size());
  }

  public boolean startsWith(String pattern) {
    return matchesAt(0, pattern);
  }

  public boolean matchesAt(int index, String pattern) {
    int next = index;
    for (String alternatives : pattern.split(" ", -1)) {
      if (!get(next++).is(alternatives.split("\\|", -1))) {
        return false;
      }
    }
    return true;
  }

  /** The index of the first top-level match of {@code pattern}, or -1. */
  public int indexOf(String pattern) {
    for (int i = 0; i < size(); i++) {
      if (get(i).depth() == get(0).depth() && matchesAt(i, pattern)) {
        return i;
      }
    }
    return -1;
  }

  public boolean contains(String pattern) {
    return indexOf(pattern) >= 0;
  }

  /** The index after the bracket that closes the one at {@code index}. */
  public int skipBrackets(int index) {
    int next = index + 1;
    while (next < size() && get(next).depth() > get(index).depth()) {
      next++;
    }
    return Math.min(next + 1, size());
  }

  /** The index after the name at {@code index}, which may be qualified. */
  public int skipName(int index) {
    int next = index + 1;
    while (get(next).is(".")) {
      next += 2;
    }
    return next;
  }

  /** The index after {@code pattern} if it matches at {@code index}, or else {@code index}. */
  public int skipOptional(int index, String pattern) {
    return matchesAt(index, pattern) ? index + pattern.split(" ", -1).length : index;
  }

  /** The text of the name at {@code index}, with its qualifiers and quotes. */
  public String getName(int index) {
    return slice(index, skipName(index)).getText();
  }

  /** The comma-separated elements inside the brackets that open at {@code index}. */
  public List<TokenSequence> splitBrackets(int index) {
    return slice(index + 1, skipBrackets(index) - 1).splitAtCommas();
  }

  public List<TokenSequence> splitAtCommas() {
    List<TokenSequence> elements = new ArrayList<>();
    int start = 0;
    for (int i = 0; i <= size(); i++) {
      if (i == size() || (get(i).depth() == get(0).depth() && get(i).is(","))) {
        elements.add(slice(start, i));
        start = i + 1;
      }
    }
    return elements;
  }
}
