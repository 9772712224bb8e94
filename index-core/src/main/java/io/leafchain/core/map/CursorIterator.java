package io.leafchain.core.map;

import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Iterates over the results of {@code mapper} for each entry of a cursor. */
final class CursorIterator<T> implements Iterator<T> {
  private final BPlusTree tree;
  private final TreeCursor cursor;
  private final Function<TreeCursor, T> mapper;
  private boolean hasPendingEntry;
  private byte @Nullable [] lastKey;

  CursorIterator(BPlusTree tree, TreeCursor cursor, Function<TreeCursor, T> mapper) {
    this.tree = tree;
    this.cursor = cursor;
    this.mapper = mapper;
  }

  /** Unlike a collection's default, it is not {@code SIZED}, as a writer could change the size. */
  static <T> Spliterator<T> createSpliterator(Iterator<T> iterator) {
    return Spliterators.spliteratorUnknownSize(
        iterator, Spliterator.ORDERED | Spliterator.NONNULL | Spliterator.CONCURRENT);
  }

  @Override
  public boolean hasNext() {
    hasPendingEntry = hasPendingEntry || cursor.next();
    return hasPendingEntry;
  }

  @Override
  public T next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    hasPendingEntry = false;
    lastKey = cursor.key();
    return mapper.apply(cursor);
  }

  @Override
  public void remove() {
    if (lastKey == null) {
      throw new IllegalStateException("There is no element to remove");
    }
    tree.remove(lastKey);
    lastKey = null;
  }
}
