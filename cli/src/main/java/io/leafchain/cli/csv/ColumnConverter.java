package io.leafchain.cli.csv;

import java.math.BigDecimal;
import java.text.Normalizer;
import java.time.LocalDateTime;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Converts the cell at {@code columnIndex} of each row to a column value.
 *
 * @param verbatim whether text is kept exactly as it is written
 */
record ColumnConverter(
    int columnIndex,
    Column column,
    DecimalSeparator decimalSeparator,
    DateOrder dateOrder,
    boolean verbatim) {
  private static final Pattern DECOMPOSED = Pattern.compile("[\\p{M}\\x{1100}-\\x{11FF}]");
  private static final char FIRST_COMBINING = 0x300;

  static ColumnConverter forText(int columnIndex, String name, boolean verbatim) {
    return new ColumnConverter(
        columnIndex,
        new Column(name, Column.Type.VARCHAR),
        DecimalSeparator.POINT,
        DateOrder.DMY,
        verbatim);
  }

  @Nullable Object readValue(Row row) {
    String cell = row.getCell(columnIndex);
    boolean isText = column.type() == Column.Type.VARCHAR;
    if (cell.isEmpty() || (!isText && ColumnProfile.isNullMarker(cell))) {
      return null;
    }
    return switch (column.type()) {
      case BOOLEAN -> Boolean.valueOf(cell);
      case BIGINT -> parseNumber(cell).longValueExact();
      case DECIMAL -> parseNumber(cell).setScale(column.scale());
      case DOUBLE -> parseNumber(cell).doubleValue();
      case DATE -> parseDateTime(cell).toLocalDate();
      case TIMESTAMP -> parseDateTime(cell);
      case VARCHAR ->
          verbatim ? row.cells().get(columnIndex) : normalizeToNfc(row.cells().get(columnIndex));
    };
  }

  private BigDecimal parseNumber(String cell) {
    return Objects.requireNonNull(decimalSeparator.parse(cell));
  }

  private LocalDateTime parseDateTime(String cell) {
    return Objects.requireNonNull(
        Objects.requireNonNull(ParsedDate.parse(cell)).resolveDateTime(dateOrder));
  }

  /** Normalizes {@code text} to NFC, the form that keyboards produce, so that queries match it. */
  private static String normalizeToNfc(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) >= FIRST_COMBINING) {
        return DECOMPOSED.matcher(text).find()
            ? Normalizer.normalize(text, Normalizer.Form.NFC)
            : text;
      }
    }
    return text;
  }
}
