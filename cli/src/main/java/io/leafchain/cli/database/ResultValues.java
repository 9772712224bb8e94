package io.leafchain.cli.database;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Formats values in one canonical representation for both engines. */
public final class ResultValues {
  private ResultValues() {}

  /** The value in a column of the given JDBC type, or null for NULL. */
  public static @Nullable String formatValue(ResultSet rows, int column, int type)
      throws SQLException {
    if (type == Types.BINARY
        || type == Types.VARBINARY
        || type == Types.BLOB
        || type == Types.JAVA_OBJECT) {
      byte[] bytes = rows.getBytes(column);
      return bytes == null ? null : HexFormat.of().formatHex(bytes);
    }
    String text = rows.getString(column);
    if (text == null) {
      return null;
    }
    return switch (type) {
      case Types.BOOLEAN -> String.valueOf(rows.getBoolean(column));
      case Types.DECIMAL, Types.NUMERIC ->
          text.contains("E") ? new BigDecimal(text).toPlainString() : text;
      case Types.TIME, Types.TIMESTAMP -> text.replaceFirst("\\.0+$|(\\.\\d*[1-9])0+$", "$1");
      default -> text;
    };
  }
}
