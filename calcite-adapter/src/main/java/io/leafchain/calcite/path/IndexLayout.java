package io.leafchain.calcite.path;

import io.leafchain.calcite.model.Field;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.KeyPart;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Maps each field of a table to its location in an entry of one index, or in that entry's row. */
final class IndexLayout implements IndexDescriptor.KeyLayout {
  /** The ordinal of an expression that the index does not store. */
  static final int NOT_STORED = -1;

  /* The cost of one entry, in the planner's unit. A fetch is a descent of the clustered tree. */
  static final double TABLE_COST = 2;
  static final double FETCH_COST = 14;
  private static final double KEY_COST = 1;

  final IndexDefinition index;

  /** The fields of the key, then those of the row's value in the table. */
  final Field[] fields;

  final int keyFieldCount;

  /** The number of key fields that precede the row key. */
  final int secondaryFieldCount;

  /** For each field number, its index in {@link #columns}. */
  final int[] ordinals;

  IndexLayout(IndexDefinition index, List<Field> key, List<Field> value, int fieldCount) {
    this.index = index;
    this.fields = Stream.concat(key.stream(), value.stream()).toArray(Field[]::new);
    this.keyFieldCount = key.size();
    this.secondaryFieldCount = index.isClustered() ? 0 : index.keyParts.size();
    this.ordinals = new int[fieldCount];
    Arrays.fill(ordinals, NOT_STORED);
    for (int ordinal = fields.length - 1; ordinal >= 0; ordinal--) {
      ordinals[fields[ordinal].position()] = ordinal;
    }
  }

  boolean keyContainsField(int field) {
    return ordinals[field] != NOT_STORED && ordinals[field] < keyFieldCount;
  }

  /**
   * Describes the index to the planner.
   *
   * @param covering whether its keys contain all fields that the query needs
   */
  IndexDescriptor toDescriptor(boolean covering) {
    List<KeyPart> key =
        Stream.of(fields).limit(keyFieldCount).map(IndexLayout::toKeyField).toList();
    int uniqueFieldCount =
        index.isUnique() && secondaryFieldCount > 0 ? secondaryFieldCount : keyFieldCount;
    double cost = index.isClustered() ? TABLE_COST : covering ? KEY_COST : FETCH_COST;
    return new IndexDescriptor(key, uniqueFieldCount, cost, this);
  }

  static KeyPart toKeyField(Field field) {
    return new KeyPart(
        field.position(), field.descending(), field.nullsFirst(), field.column().nullable());
  }

  @Override
  public int findColumnEnd(byte[] key, int start, int position) {
    KeyReader in = new KeyReader(key).reset(key, start);
    fields[position].skipValue(in);
    return in.getPosition();
  }
}
