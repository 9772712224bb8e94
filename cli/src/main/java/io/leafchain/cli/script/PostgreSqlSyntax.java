package io.leafchain.cli.script;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.leafchain.cli.syntax.TokenRewriter;
import io.leafchain.cli.syntax.TokenRewriter.Replacement;
import io.leafchain.cli.syntax.TokenSequence;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** H2's equivalents of the types, literals, operators and clauses in pg_dump's definitions. */
final class PostgreSqlSyntax {
  private static final Pattern BYTEA_ESCAPE = Pattern.compile("\\\\(\\\\|[0-3][0-7]{2})");

  private PostgreSqlSyntax() {}

  static String rewrite(TokenSequence tokens) {
    return TokenRewriter.rewrite(
        tokens,
        index -> {
          Replacement replacement = rewriteExpression(tokens, index);
          return replacement != null ? replacement : rewriteClause(tokens, index);
        });
  }

  /** H2's literal for the text of a bytea value, in the hex format or the escape format. */
  static String convertBytea(String text) {
    if (text.startsWith("\\x")) {
      return "X'" + text.substring(2).replace("'", "''") + "'";
    }
    String byteText =
        BYTEA_ESCAPE
            .matcher(new String(text.getBytes(UTF_8), ISO_8859_1))
            .replaceAll(escape ->
                Matcher.quoteReplacement(
                    escape.group(1).equals("\\")
                        ? "\\"
                        : Character.toString(Integer.parseInt(escape.group(1), 8))));
    return "X'" + HexFormat.of().formatHex(byteText.getBytes(ISO_8859_1)) + "'";
  }

  private static @Nullable Replacement rewriteExpression(TokenSequence tokens, int index) {
    if (tokens.get(index).isString() && tokens.matchesAt(index + 1, ": : BYTEA")) {
      return new Replacement(index + 4, convertBytea(tokens.get(index).getStringValue()));
    }
    if (tokens.get(index).isString() && tokens.matchesAt(index + 1, ": : JSON|JSONB")) {
      return new Replacement(index + 4, "JSON " + tokens.get(index).text());
    }
    if (tokens.matchesAt(index, "NEXTVAL (") && tokens.get(index + 2).isString()) {
      return new Replacement(
          tokens.skipBrackets(index + 1),
          "(NEXT VALUE FOR " + tokens.get(index + 2).getStringValue() + ")");
    }
    // An IN list on a VARCHAR column is written as = ANY ((ARRAY[...])::text[]).
    if (tokens.matchesAt(index - 2, "] ) : : TEXT [ ]")) {
      return new Replacement(index + 5, "");
    }
    if (tokens.matchesAt(index, ": : BPCHAR|\"bit\"")) {
      return new Replacement(index + 3, "::varchar");
    }
    int operatorIndex = tokens.skipOptional(index, "!");
    if (tokens.matchesAt(operatorIndex, "~ ~")) {
      int end = tokens.skipOptional(operatorIndex + 2, "*");
      return new Replacement(
          end,
          (operatorIndex > index ? " NOT" : "") + (end > operatorIndex + 2 ? " ILIKE " : " LIKE "));
    }
    return null;
  }

  private static @Nullable Replacement rewriteClause(TokenSequence tokens, int index) {
    // H2's TIME has no fractional seconds by default, and would round them.
    if (tokens.matchesAt(index, "TIME WITH|WITHOUT TIME ZONE")) {
      return new Replacement(index + 1, "time(6)");
    }
    if (tokens.matchesAt(index, "BIT VARYING") || tokens.matchesAt(index, "BIT (")) {
      return new Replacement(tokens.skipOptional(index + 1, "VARYING"), "varchar");
    }
    if (tokens.matchesAt(index, "NOT VALID")) {
      return new Replacement(index + 2, "NOCHECK");
    }
    if (tokens.matchesAt(index, "COLLATE PG_CATALOG .")) {
      return new Replacement(index + 4, "");
    }
    if (tokens.matchesAt(index - 1, ") INCLUDE|WITH (")) {
      return new Replacement(tokens.skipBrackets(index + 1), "");
    }
    if (tokens.matchesAt(index - 1, ") STORED|VIRTUAL")
        || tokens.matchesAt(index - 1, "CREATE UNLOGGED")
        || tokens.matchesAt(index - 2, "ALTER TABLE ONLY")
        || tokens.matchesAt(index - 4, "ALTER TABLE IF EXISTS ONLY")) {
      return new Replacement(index + 1, "");
    }
    if (tokens.matchesAt(index, "INITIALLY DEFERRED|IMMEDIATE")
        || tokens.matchesAt(index, "NOT DEFERRABLE")
        || tokens.matchesAt(index, "MATCH SIMPLE")
        || tokens.matchesAt(index, "NO INHERIT")) {
      return new Replacement(index + 2, "");
    }
    return tokens.get(index).is("DEFERRABLE") ? new Replacement(index + 1, "") : null;
  }
}
