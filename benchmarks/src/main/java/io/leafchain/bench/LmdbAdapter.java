package io.leafchain.bench;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Objects;
import org.lmdbjava.Cursor;
import org.lmdbjava.Dbi;
import org.lmdbjava.DbiFlags;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.GetOp;
import org.lmdbjava.Txn;

/**
 * LMDB in its fastest configuration: a writable memory map that is never synced, and long
 * transactions.
 */
final class LmdbAdapter implements SortedMapAdapter {
  private final Env<ByteBuffer> env;
  private final Dbi<ByteBuffer> map;
  private final boolean textKeys;
  private final ByteBuffer keyBuffer = ByteBuffer.allocateDirect(64);
  private final ByteBuffer valueBuffer = ByteBuffer.allocateDirect(8);
  private final Txn<ByteBuffer> readTxn;

  LmdbAdapter(Path directory, boolean textKeys) {
    this.env =
        Env.builder()
            .mapSize(4L << 30)
            .flags(EnvFlags.MDB_WRITEMAP, EnvFlags.MDB_NOSYNC, EnvFlags.MDB_NOTLS)
            .open(directory);
    this.map = env.dbiBuilder().name("map").defaultComparator().flags(DbiFlags.MDB_CREATE).open();
    this.textKeys = textKeys;
    this.readTxn = env.txnRead();
  }

  private ByteBuffer encodeKey(long keyId) {
    return keyBuffer.clear().put(SortedMapAdapter.encodeKey(keyId, textKeys)).flip();
  }

  @Override
  public void insertRange(long fromKeyId, long toKeyId) {
    writeRange(fromKeyId, toKeyId, true);
  }

  @Override
  public void deleteRange(long fromKeyId, long toKeyId) {
    writeRange(fromKeyId, toKeyId, false);
  }

  private void writeRange(long fromKeyId, long toKeyId, boolean isInsert) {
    readTxn.reset();
    try (Txn<ByteBuffer> writeTxn = env.txnWrite()) {
      for (long keyId = fromKeyId; keyId < toKeyId; keyId++) {
        if (isInsert) {
          map.put(writeTxn, encodeKey(keyId), valueBuffer.putLong(0, keyId));
        } else {
          map.delete(writeTxn, encodeKey(keyId));
        }
      }
      writeTxn.commit();
    }
    readTxn.renew();
  }

  @Override
  public long lookupValue(long keyId) {
    return Objects.requireNonNull(map.get(readTxn, encodeKey(keyId))).getLong(0);
  }

  @Override
  public long scanFrom(long keyId) {
    long sum = 0;
    try (Cursor<ByteBuffer> cursor = map.openCursor(readTxn)) {
      boolean found = cursor.get(encodeKey(keyId), GetOp.MDB_SET_RANGE);
      for (int remainingCount = SCAN_LENGTH;
          remainingCount > 0 && found;
          remainingCount--, found = cursor.next()) {
        sum += cursor.val().getLong(0);
      }
    }
    return sum;
  }
}
