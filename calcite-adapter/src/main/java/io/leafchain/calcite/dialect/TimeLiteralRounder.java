package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.DateTimeFormats;
import java.time.LocalTime;
import java.time.temporal.Temporal;
import java.util.IdentityHashMap;
import java.util.regex.Pattern;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlUnknownLiteral;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Rounds a statement's TIME and TIMESTAMP literals to milliseconds, where Calcite would truncate
 * them.
 */
final class TimeLiteralRounder {
  private static final Pattern SUB_MILLISECOND_PATTERN = Pattern.compile(".*\\.\\d{4,}");

  /** The original text of each rounded literal. */
  private final IdentityHashMap<SqlNode, String> originalTexts = new IdentityHashMap<>();

  SqlNode roundLiteral(SqlUnknownLiteral literal) {
    String text = literal.getValue();
    if (!(literal.tag.equals("TIME") || literal.tag.equals("TIMESTAMP"))
        || !SUB_MILLISECOND_PATTERN.matcher(text).matches()) {
      return literal;
    }
    SqlTypeName type = SqlTypeName.valueOf(literal.tag);
    Object time = Conversions.toJava(Conversions.convert(text, type, "a literal"), type);
    SqlNode rounded = createLiteral((Temporal) time, literal.getParserPosition());
    originalTexts.put(rounded, text);
    return rounded;
  }

  /**
   * Returns the text of {@code node} if it is a string literal or a rounded time, and otherwise
   * null.
   */
  @Nullable String getOriginalText(SqlNode node) {
    return node instanceof SqlCharStringLiteral text
        ? text.getValueAs(String.class)
        : originalTexts.get(node);
  }

  static SqlNode createLiteral(Temporal time, SqlParserPos position) {
    SqlTypeName type = time instanceof LocalTime ? SqlTypeName.TIME : SqlTypeName.TIMESTAMP;
    return ((SqlUnknownLiteral)
            SqlLiteral.createUnknown(type.name(), DateTimeFormats.format(time), position))
        .resolve(type);
  }
}
