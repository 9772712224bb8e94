package io.leafchain.calcite.model;

import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * How one column or expression is stored in an index's entries.
 *
 * @param position a column's position in its table. That of an expression is at least two past the
 *     last column, so that it collides with neither a column nor the row key.
 * @param column for an expression, its text and type
 * @param nullsFirst whether NULLs come first in a forward scan
 */
public record Field(
    int position,
    Column column,
    @Nullable RowExpression expression,
    Encoding encoding,
    boolean descending,
    boolean nullsFirst) {
  /** The maximum precision that always fits in a long. */
  private static final int MAX_LONG_DIGITS = 18;

  /** The storage encodings. Those up to DOUBLE are skipped without reading their bytes. */
  public enum Encoding {
    BOOLEAN,
    BYTE,
    SHORT,
    INT,
    LONG,
    /** A decimal, as its unscaled long value. */
    SCALED,
    FLOAT,
    DOUBLE,
    DECIMAL,
    TEXT,
    BYTES
  }

  /** The fields of an index's declared parts. */
  public static List<Field> of(List<Column> columns, IndexDefinition index) {
    List<Field> fields = new ArrayList<>();
    for (IndexDefinition.KeyPart part : index.keyParts) {
      RowExpression expression = part.expression();
      int position = expression == null ? part.column() : columns.size() + 1 + fields.size();
      Column column =
          expression == null
              ? columns.get(position)
              : new Column(expression.getSource().text(), expression.getType(), true);
      fields.add(
          new Field(
              position,
              column,
              expression,
              encoding(column),
              part.descending(),
              part.nullsFirst()));
    }
    return fields;
  }

  /** Creates the field of the non-key column at {@code position}. */
  public static Field of(List<Column> columns, int position) {
    Column column = columns.get(position);
    return new Field(position, column, null, encoding(column), false, false);
  }

  private static Encoding encoding(Column column) {
    return switch (column.type().name()) {
      case BOOLEAN -> Encoding.BOOLEAN;
      case TINYINT -> Encoding.BYTE;
      case SMALLINT -> Encoding.SHORT;
      case INTEGER, DATE, TIME -> Encoding.INT;
      case BIGINT, TIMESTAMP -> Encoding.LONG;
      case DECIMAL ->
          column.type().precision() <= MAX_LONG_DIGITS ? Encoding.SCALED : Encoding.DECIMAL;
      case REAL -> Encoding.FLOAT;
      case FLOAT, DOUBLE -> Encoding.DOUBLE;
      case CHAR, VARCHAR -> Encoding.TEXT;
      case BINARY, VARBINARY -> Encoding.BYTES;
      default -> throw new IllegalArgumentException("Cannot store " + column.type());
    };
  }

  /** Returns this field's value in {@code row}. */
  @Nullable Object extractValue(@Nullable Object[] row) {
    return expression == null ? row[position] : expression.evaluate(row);
  }

  /** The columns of the table that this field's value depends on. */
  public ImmutableBitSet getInputColumns() {
    return expression == null
        ? ImmutableBitSet.of(position)
        : RelOptUtil.InputFinder.bits(expression.getRexNode());
  }

  /** Appends {@code value}, which must be of the column's type, to {@code out}. */
  public KeyWriter writeValue(@Nullable Object value, KeyWriter out) {
    out.descending(descending);
    if (value == null) {
      return out.putNull(nullsFirst);
    }
    return switch (encoding) {
      case BOOLEAN -> out.putLong((Boolean) value ? 1 : 0);
      case BYTE, SHORT, INT, LONG -> out.putLong(((Number) value).longValue());
      case SCALED -> out.putLong(((BigDecimal) value).movePointRight(getScale()).longValue());
      case FLOAT, DOUBLE -> out.putDouble(((Number) value).doubleValue());
      case DECIMAL -> out.putDecimal((BigDecimal) value);
      case TEXT -> out.putText((String) value);
      case BYTES -> out.putBytes(((ByteString) value).getBytes());
    };
  }

  public @Nullable Object readValue(KeyReader in) {
    if (in.descending(descending).takeNull()) {
      return null;
    }
    return switch (encoding) {
      case BOOLEAN -> Boolean.valueOf(in.getLong() != 0);
      case BYTE -> Byte.valueOf((byte) in.getLong());
      case SHORT -> Short.valueOf((short) in.getLong());
      case INT -> Integer.valueOf((int) in.getLong());
      case LONG -> Long.valueOf(in.getLong());
      case SCALED -> BigDecimal.valueOf(in.getLong(), getScale());
      case FLOAT -> Float.valueOf((float) in.getDouble());
      case DOUBLE -> Double.valueOf(in.getDouble());
      case DECIMAL -> in.getDecimal().setScale(getScale(), RoundingMode.UNNECESSARY);
      case TEXT -> in.getText();
      case BYTES -> new ByteString(in.getBytes());
    };
  }

  /** Skips a value, and returns whether it was NULL. */
  public boolean skipValue(KeyReader in) {
    if (in.descending(descending).takeNull()) {
      return true;
    }
    if (encoding == Encoding.TEXT || encoding == Encoding.BYTES) {
      in.skipTextOrBytes();
    } else if (encoding == Encoding.DECIMAL) {
      in.getDecimal();
    } else {
      in.getLong();
    }
    return false;
  }

  public int getScale() {
    return column.type().scale();
  }
}
