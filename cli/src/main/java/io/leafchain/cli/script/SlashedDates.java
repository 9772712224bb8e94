package io.leafchain.cli.script;

import io.leafchain.cli.syntax.Token;
import java.util.regex.Pattern;

/**
 * Literals such as {@code '2021/1/31'}, which MySQL and PostgreSQL read as dates and H2 does not.
 */
final class SlashedDates {
  private static final Pattern LITERAL = Pattern.compile("'\\d{4}/\\d\\d?/\\d\\d?( [\\d:.]+)?'");

  private SlashedDates() {}

  static boolean containsSlashedDate(String sql) {
    return sql.indexOf('/') >= 0 && LITERAL.matcher(sql).find();
  }

  static String replaceWithDashes(String sql) {
    StringBuilder result = new StringBuilder(sql);
    for (Token token : Token.tokenize(sql)) {
      if (LITERAL.matcher(token.text()).matches()) {
        result.replace(token.start(), token.getEnd(), token.text().replace('/', '-'));
      }
    }
    return result.toString();
  }
}
