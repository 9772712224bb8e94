package io.leafchain.bench;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.EntryBatch;
import io.leafchain.core.tree.EntrySorter;
import io.leafchain.core.tree.TreeCursor;
import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongRBTreeMap;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.function.LongFunction;
import org.h2.mvstore.Cursor;
import org.h2.mvstore.MVMap;

/** A sorted map under test. It maps the key that is generated from a key id to that id. */
interface SortedMapAdapter {
  int SCAN_LENGTH = 1000;

  /** Inserts the keys from {@code fromKeyId}, inclusive, to {@code toKeyId}, exclusive. */
  void insertRange(long fromKeyId, long toKeyId);

  void deleteRange(long fromKeyId, long toKeyId);

  long lookupValue(long keyId);

  /**
   * Returns the sum of the values of {@link #SCAN_LENGTH} entries, starting at the key of {@code
   * keyId}.
   */
  long scanFrom(long keyId);

  /** Returns the order-preserving encoding of the long or text key of {@code keyId}. */
  static byte[] encodeKey(long keyId, boolean textKeys) {
    return textKeys
        ? Items.getName(keyId).getBytes(StandardCharsets.UTF_8)
        : BPlusTreeAdapter.encodeLong(Items.mixBits(keyId) ^ Long.MIN_VALUE);
  }

  /** Leafchain's tree, with each long encoded as eight bytes. */
  record BPlusTreeAdapter(BPlusTree tree, boolean textKeys) implements SortedMapAdapter {
    private static final VarHandle LONG_VIEW =
        MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    static byte[] encodeLong(long value) {
      byte[] bytes = new byte[8];
      LONG_VIEW.set(bytes, 0, value);
      return bytes;
    }

    void bulkLoad(long keyCount) {
      try (EntrySorter sorter = new EntrySorter()) {
        for (long keyId = 0; keyId < keyCount; keyId++) {
          sorter.add(SortedMapAdapter.encodeKey(keyId, textKeys), encodeLong(keyId));
        }
        sorter.loadInto(tree);
      }
    }

    @Override
    public void insertRange(long fromKeyId, long toKeyId) {
      for (long keyId = fromKeyId; keyId < toKeyId; keyId++) {
        tree.put(SortedMapAdapter.encodeKey(keyId, textKeys), encodeLong(keyId));
      }
    }

    @Override
    public void deleteRange(long fromKeyId, long toKeyId) {
      for (long keyId = fromKeyId; keyId < toKeyId; keyId++) {
        tree.remove(SortedMapAdapter.encodeKey(keyId, textKeys));
      }
    }

    @Override
    public long lookupValue(long keyId) {
      return (long)
          LONG_VIEW.get(
              Objects.requireNonNull(tree.get(SortedMapAdapter.encodeKey(keyId, textKeys))), 0);
    }

    @Override
    public long scanFrom(long keyId) {
      TreeCursor cursor =
          tree.valueCursor(KeyRange.of(SortedMapAdapter.encodeKey(keyId, textKeys), null), false);
      long sum = 0;
      for (int remainingCount = SCAN_LENGTH; remainingCount > 0 && cursor.readNextBatch(); ) {
        EntryBatch batch = cursor.getBatch();
        for (int i = 0; i < batch.size() && remainingCount > 0; i++, remainingCount--) {
          sum += (long) LONG_VIEW.get(batch.getData(), batch.getKeyEnd(i));
        }
      }
      return sum;
    }
  }

  /** Any map of boxed keys. */
  record BoxedMapAdapter<K>(Map<K, Long> map, LongFunction<K> keyFunction)
      implements SortedMapAdapter {
    @Override
    public void insertRange(long fromKeyId, long toKeyId) {
      for (long keyId = fromKeyId; keyId < toKeyId; keyId++) {
        map.put(keyFunction.apply(keyId), keyId);
      }
    }

    @Override
    public void deleteRange(long fromKeyId, long toKeyId) {
      for (long keyId = fromKeyId; keyId < toKeyId; keyId++) {
        map.remove(keyFunction.apply(keyId));
      }
    }

    @Override
    public long lookupValue(long keyId) {
      return Objects.requireNonNull(map.get(keyFunction.apply(keyId)));
    }

    @Override
    public long scanFrom(long keyId) {
      long sum = 0;
      if (map instanceof MVMap<K, Long> mvMap) {
        Cursor<K, Long> cursor = mvMap.cursor(keyFunction.apply(keyId));
        for (int remainingCount = SCAN_LENGTH;
            remainingCount > 0 && cursor.hasNext();
            remainingCount--) {
          cursor.next();
          sum += cursor.getValue();
        }
        return sum;
      }
      Iterator<Long> values =
          ((NavigableMap<K, Long>) map).tailMap(keyFunction.apply(keyId), true).values().iterator();
      for (int remainingCount = SCAN_LENGTH;
          remainingCount > 0 && values.hasNext();
          remainingCount--) {
        sum += values.next();
      }
      return sum;
    }
  }

  /** A red-black tree of primitive longs. */
  record FastutilAdapter(Long2LongRBTreeMap map) implements SortedMapAdapter {
    @Override
    public void insertRange(long fromKeyId, long toKeyId) {
      for (long keyId = fromKeyId; keyId < toKeyId; keyId++) {
        map.put(Items.mixBits(keyId), keyId);
      }
    }

    @Override
    public void deleteRange(long fromKeyId, long toKeyId) {
      for (long keyId = fromKeyId; keyId < toKeyId; keyId++) {
        map.remove(Items.mixBits(keyId));
      }
    }

    @Override
    public long lookupValue(long keyId) {
      return map.get(Items.mixBits(keyId));
    }

    @Override
    public long scanFrom(long keyId) {
      Iterator<Long2LongMap.Entry> entries =
          map.tailMap(Items.mixBits(keyId)).long2LongEntrySet().iterator();
      long sum = 0;
      for (int remainingCount = SCAN_LENGTH;
          remainingCount > 0 && entries.hasNext();
          remainingCount--) {
        sum += entries.next().getLongValue();
      }
      return sum;
    }
  }
}
