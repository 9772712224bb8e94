package io.leafchain.calcite.model;

import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The layout of one index's entries. Every field is written by the core's {@link KeyWriter}.
 *
 * <pre>
 * row key     the primary key's fields; with no primary key, a row id as a long
 * clustered   key: the row key                          value: the other columns, numbers first
 * secondary   key: the declared fields, the row key     value: empty
 * </pre>
 *
 * <p>The catalog's format version covers this layout.
 */
public final class EntryFormat {
  public static final byte[] NO_VALUE = {};

  public final IndexDefinition index;

  /** The columns in a key: the declared ones, then for a secondary index the primary key's. */
  public final List<Field> keyFields;

  public final List<Field> valueFields;
  private final Field[] declaredKeyFields;

  EntryFormat(List<Column> columns, IndexDefinition clustered, IndexDefinition index) {
    this.index = index;
    this.declaredKeyFields = Field.of(columns, index).toArray(new Field[0]);
    Stream<Field> rowKey = Field.of(columns, clustered).stream();
    this.keyFields =
        (index.isClustered() ? rowKey : Stream.concat(Stream.of(declaredKeyFields), rowKey))
            .toList();
    this.valueFields =
        IntStream.range(0, index.isClustered() ? columns.size() : 0)
            .filter(column -> !keyContainsColumn(column))
            .mapToObj(column -> Field.of(columns, column))
            .sorted(Comparator.comparing(f -> f.encoding().compareTo(Field.Encoding.DOUBLE) > 0))
            .toList();
  }

  public boolean keyContainsColumn(int column) {
    return keyFields.stream().anyMatch(field -> field.position() == column);
  }

  public List<Field> getDeclaredFields() {
    return List.of(declaredKeyFields);
  }

  /** Encodes the declared fields of {@code row}. For a primary key they are the row key. */
  public byte[] encodeDeclaredKey(@Nullable Object[] row, KeyWriter out) {
    return writeDeclaredFields(row, out).toArray();
  }

  /** Encodes the key of {@code row} in this secondary index. */
  public byte[] encodeSecondaryKey(@Nullable Object[] row, byte[] rowKey, KeyWriter out) {
    int length = writeDeclaredFields(row, out).getLength();
    byte[] key = Arrays.copyOf(out.getBuffer(), length + rowKey.length);
    System.arraycopy(rowKey, 0, key, length, rowKey.length);
    return key;
  }

  private KeyWriter writeDeclaredFields(@Nullable Object[] row, KeyWriter out) {
    out.reset();
    for (Field field : declaredKeyFields) {
      field.writeValue(field.extractValue(row), out);
    }
    return out;
  }

  /** Encodes the value of {@code row} in this clustered index. */
  public byte[] encodeValue(@Nullable Object[] row, KeyWriter out) {
    out.reset();
    for (Field field : valueFields) {
      field.writeValue(row[field.position()], out);
    }
    return out.toArray();
  }

  /** Decodes an entry of this clustered index. */
  public @Nullable Object[] decodeRow(byte[] key, byte[] value) {
    @Nullable Object[] row = new Object[keyFields.size() + valueFields.size()];
    KeyReader in = new KeyReader(key);
    for (Field field : keyFields) {
      row[field.position()] = field.readValue(in);
    }
    in.reset(value, 0);
    for (Field field : valueFields) {
      row[field.position()] = field.readValue(in);
    }
    return row;
  }

  /** Returns the first {@code fieldCount} fields of {@code key}. */
  public byte[] getKeyPrefix(byte[] key, int fieldCount) {
    return Arrays.copyOf(key, getKeyPrefixLength(key, fieldCount));
  }

  public int getKeyPrefixLength(byte[] key, int fieldCount) {
    KeyReader in = new KeyReader(key);
    for (int i = 0; i < fieldCount; i++) {
      keyFields.get(i).skipValue(in);
    }
    return in.getPosition();
  }

  /**
   * Returns the prefix of {@code key} that must be unique, or null if the index is not UNIQUE or
   * the prefix has a NULL.
   */
  public byte @Nullable [] getUniquePrefix(byte[] key) {
    if (index.kind != IndexDefinition.Kind.UNIQUE) {
      return null;
    }
    KeyReader in = new KeyReader(key);
    for (Field field : declaredKeyFields) {
      if (field.skipValue(in)) {
        return null;
      }
    }
    return Arrays.copyOf(key, in.getPosition());
  }

  /** Formats the declared fields of {@code key} for an error message. */
  public String formatKey(byte[] key) {
    KeyReader in = new KeyReader(key);
    StringJoiner text = new StringJoiner(", ", "(", ")");
    for (Field field : declaredKeyFields) {
      Column column = field.column();
      text.add(
          column.name()
              + " = "
              + Conversions.formatValue(field.readValue(in), column.type().name()));
    }
    return text.toString();
  }

  public UncheckedSqlException createDuplicateKeyException(byte[] key) {
    return new UncheckedSqlException(
        UncheckedSqlException.DUPLICATE_KEY,
        "Duplicate key " + formatKey(key) + " violates " + index.name);
  }
}
