package io.leafchain.h2.workaround;

import io.leafchain.h2.reflect.ReflectiveField;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Spliterator;
import org.h2.index.Index;
import org.h2.message.DbException;
import org.h2.mvstore.db.MVTable;
import org.jspecify.annotations.Nullable;

/**
 * A copy-on-write list of a table's indexes, safe to read while another connection adds or drops
 * one. H2 reads its list without a lock when it plans or starts a statement. This replaces that
 * list on every supported H2 (2.3.232 to 2.6.260), and is an {@code ArrayList} because H2's field
 * is.
 */
@SuppressWarnings("serial") // no table is ever serialized
public final class CopyOnWriteIndexList extends ArrayList<Index> {
  private static final ReflectiveField FIELD = ReflectiveField.of(MVTable.class, "indexes");

  private volatile Index[] snapshot;
  private volatile WeakReference<Index> lastRemoved = new WeakReference<>(null);

  private CopyOnWriteIndexList(List<Index> indexes) {
    super(indexes);
    snapshot = indexes.toArray(new Index[0]);
  }

  public static void install(MVTable table) {
    try {
      FIELD.set(table, new CopyOnWriteIndexList(FIELD.getList(table)));
    } catch (DbException e) {
      // The field is final, and a JVM option can forbid writing it. The table then keeps H2's list.
    }
  }

  @Override
  public synchronized boolean add(Index index) {
    super.add(index);
    publishSnapshot();
    return true;
  }

  @Override
  public synchronized boolean remove(@Nullable Object index) {
    boolean removed = super.remove(index);
    if (removed) {
      lastRemoved = new WeakReference<>((Index) index);
    }
    publishSnapshot();
    return removed;
  }

  @Override
  public synchronized void clear() {
    super.clear();
    publishSnapshot();
  }

  private void publishSnapshot() {
    snapshot = super.toArray(new Index[0]);
  }

  @Override
  public int size() {
    return snapshot.length;
  }

  /**
   * H2 iterates up to a size that it read earlier. For a {@code position} past the end, this
   * returns the last removed index.
   */
  @Override
  public Index get(int position) {
    Index[] indexes = snapshot;
    Index index = position < indexes.length ? indexes[position] : lastRemoved.get();
    return index != null ? index : indexes[indexes.length - 1];
  }

  @Override
  public Iterator<Index> iterator() {
    return Arrays.asList(snapshot).iterator();
  }

  @Override
  public Spliterator<Index> spliterator() {
    return Arrays.spliterator(snapshot);
  }

  @Override
  public Object[] toArray() {
    Index[] indexes = snapshot;
    return Arrays.copyOf(indexes, indexes.length, Object[].class);
  }
}
