package io.leafchain.cli.script;

import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.syntax.TokenSequence;
import java.math.BigInteger;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/**
 * A MySQL column definition in H2's terms.
 *
 * @param rangeCheck the constraint that limits H2's type to the range of an UNSIGNED or BIT type
 */
record MySqlColumn(Token name, String definition, Kind kind, @Nullable String rangeCheck) {
  /** What decides how a dump's values for the column are read, apart from H2's type. */
  enum Kind {
    PLAIN,
    BIT,
    GENERATED,
    AUTO_INCREMENT
  }

  /** {@code charset} gives the bytes of a binary column's default value. */
  static MySqlColumn parse(TokenSequence tokens, Charset charset) {
    Token name = tokens.get(0);
    String typeName = tokens.get(1).getName();
    int typeEnd = tokens.get(2).is("(") ? tokens.skipBrackets(2) : 2;
    boolean isUnsigned = tokens.get(typeEnd).is("UNSIGNED");
    TokenSequence attributes =
        tokens.slice(tokens.skipOptional(tokens.skipOptional(typeEnd, "UNSIGNED"), "ZEROFILL"));
    int bitCount =
        switch (typeName) {
          case "BIT" -> typeEnd > 2 ? parseBitCount(tokens.get(3)) : 0;
          case "TINYINT" -> isUnsigned ? 8 : 0;
          case "SMALLINT" -> isUnsigned ? 16 : 0;
          case "MEDIUMINT" -> isUnsigned ? 24 : 0;
          case "INT", "INTEGER" -> isUnsigned ? 32 : 0;
          default -> 0;
        };
    String type = tokens.slice(1, typeEnd).getText();
    String rangeCheck = isUnsigned ? "CHECK (%s >= 0)".formatted(name.text()) : null;
    if (bitCount > 1) {
      type = bitCount < Integer.SIZE ? "INT" : bitCount < Long.SIZE ? "BIGINT" : "NUMERIC(20)";
      rangeCheck =
          "CHECK (%s BETWEEN 0 AND %s)"
              .formatted(name.text(), BigInteger.TWO.pow(bitCount).subtract(BigInteger.ONE));
    }
    int defaultIndex = attributes.indexOf("DEFAULT") + 1;
    if (typeName.matches(".*(BINARY|BLOB)") && attributes.get(defaultIndex).isString()) {
      attributes =
          TokenSequence.of(
              String.join(
                  " ",
                  attributes.slice(0, defaultIndex).getText(),
                  MySqlSyntax.convertBinary(
                      attributes.slice(defaultIndex, defaultIndex + 1), charset),
                  attributes.slice(defaultIndex + 1).getText()));
    }
    Kind kind = Kind.PLAIN;
    if (attributes.contains("AS (")) {
      kind = Kind.GENERATED;
    } else if (attributes.contains("AUTO_INCREMENT")) {
      kind = Kind.AUTO_INCREMENT;
    } else if (typeName.equals("BIT")) {
      kind = Kind.BIT;
    }
    return new MySqlColumn(
        name, name.text() + " " + type + " " + MySqlSyntax.rewrite(attributes), kind, rangeCheck);
  }

  private static int parseBitCount(Token token) {
    return token.text().matches("\\d\\d?") ? Integer.parseInt(token.text()) : 0;
  }
}
