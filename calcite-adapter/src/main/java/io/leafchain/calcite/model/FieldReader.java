package io.leafchain.calcite.model;

import io.leafchain.core.key.KeyReader;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Decodes selected columns from a sequence of fields, and stops after the last one that it needs.
 */
public final class FieldReader {
  private final Field[] fields;
  private final boolean[] selected;

  /** Creates a reader of {@code columns} that consumes at least {@code minFieldCount} fields. */
  public FieldReader(List<Field> encodedFields, ImmutableBitSet columns, int minFieldCount) {
    this.selected = new boolean[encodedFields.size()];
    Set<Integer> seenColumns = new HashSet<>();
    int fieldCount = minFieldCount;
    for (int i = 0; i < encodedFields.size(); i++) {
      int column = encodedFields.get(i).position();
      selected[i] = columns.get(column) && seenColumns.add(column);
      fieldCount = selected[i] ? Math.max(fieldCount, i + 1) : fieldCount;
    }
    this.fields = encodedFields.subList(0, fieldCount).toArray(new Field[0]);
  }

  /** Stores each selected column at its position in {@code row}. */
  public void readFields(KeyReader in, @Nullable Object[] row) {
    for (int i = 0; i < fields.length; i++) {
      if (selected[i]) {
        row[fields[i].position()] = fields[i].readValue(in);
      } else {
        fields[i].skipValue(in);
      }
    }
  }
}
