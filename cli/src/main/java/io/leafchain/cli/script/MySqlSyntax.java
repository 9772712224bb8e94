package io.leafchain.cli.script;

import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.syntax.TokenRewriter;
import io.leafchain.cli.syntax.TokenRewriter.Replacement;
import io.leafchain.cli.syntax.TokenSequence;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** H2's equivalents of the literals, functions and clauses that mysqldump writes. */
final class MySqlSyntax {
  private MySqlSyntax() {}

  /** Rewrites a column's attributes, a constraint or an index key. */
  static String rewrite(TokenSequence tokens) {
    return TokenRewriter.rewrite(tokens, index -> rewriteToken(tokens, index));
  }

  /** H2's SQL for the value of a binary column, in a script that was decoded in {@code charset}. */
  static String convertBinary(TokenSequence value, Charset charset) {
    byte[] bytes = readBytes(value, charset);
    return bytes == null ? value.getText() : "X'" + HexFormat.of().formatHex(bytes) + "'";
  }

  /** H2's SQL for the value of a BIT column, which is stored as a number. */
  static String convertBits(TokenSequence value, Charset charset) {
    byte[] bytes = readBytes(value, charset);
    return bytes == null ? rewrite(value) : new BigInteger(1, bytes).toString();
  }

  private static byte @Nullable [] readBytes(TokenSequence value, Charset charset) {
    TokenSequence literal = value.slice(value.skipOptional(0, "_BINARY"));
    Token token = literal.get(0);
    if (literal.size() == 1 && token.isString()) {
      return RawBytes.encode(token.getStringValue(), charset);
    }
    if (literal.size() == 1 && token.text().matches("0x\\p{XDigit}*+")) {
      String digits = token.text().substring(2);
      return HexFormat.of().parseHex("0".repeat(digits.length() % 2) + digits);
    }
    return null;
  }

  private static @Nullable Replacement rewriteToken(TokenSequence tokens, int index) {
    Token token = tokens.get(index);
    Token next = tokens.get(index + 1);
    if (token.is("B") && next.text().matches("'[01]+'")) {
      return new Replacement(index + 2, new BigInteger(next.getStringValue(), 2).toString());
    }
    // A charset introducer, as in _utf8mb4'text'.
    if (token.kind() == Token.Kind.WORD && token.text().startsWith("_") && next.isString()) {
      return new Replacement(index + 1, "");
    }
    if (tokens.matchesAt(index, "JSON_VALID (")) {
      int end = tokens.skipBrackets(index + 1);
      return new Replacement(
          end, "(%1$s IS NULL OR %1$s IS JSON)".formatted(tokens.slice(index + 1, end).getText()));
    }
    if (tokens.matchesAt(index, "NEXTVAL (")) {
      int end = tokens.skipBrackets(index + 1);
      return new Replacement(end, "(NEXT VALUE FOR " + tokens.get(end - 2).text() + ")");
    }
    if (tokens.matchesAt(index, "CHARACTER SET")) {
      return new Replacement(index + 3, "");
    }
    if (token.is("COLLATE") || tokens.matchesAt(index, "USING BTREE|HASH")) {
      return new Replacement(index + 2, "");
    }
    return tokens.matchesAt(index - 1, ") STORED|VIRTUAL|PERSISTENT")
        ? new Replacement(index + 1, "")
        : null;
  }
}
