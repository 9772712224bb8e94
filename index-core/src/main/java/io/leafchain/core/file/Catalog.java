package io.leafchain.core.file;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.PageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.SplitPolicy;
import io.leafchain.core.tree.TreeCursor;
import io.leafchain.core.tree.TreeOptions;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The tree that lists a file's trees. A key is a name in UTF-16, and its value is:
 *
 * <pre>
 * offset  size
 *      0     4  id of the tree's root
 *      4     4  order
 *      8     1  split policy: 0 for B+, 1 for B*
 * </pre>
 */
final class Catalog {
  static final int ROOT_ID = 1;
  private static final int VALUE_BYTES = 9;
  static final TreeOptions OPTIONS = new TreeOptions(SplitPolicy.B_PLUS, 0);

  record Entry(int rootId, TreeOptions options) {}

  private final BPlusTree tree;

  Catalog(PageStore store) {
    tree = BPlusTree.open(store, ROOT_ID, OPTIONS);
  }

  /** Creates the catalog in an empty {@code store}, so that its root gets {@link #ROOT_ID}. */
  static void create(PageStore store) {
    BPlusTree.create(store, OPTIONS);
  }

  List<String> listTreeNames() {
    List<String> names = new ArrayList<>();
    for (TreeCursor cursor = tree.cursor(KeyRange.ALL, false); cursor.next(); ) {
      names.add(ByteBuffer.wrap(cursor.key()).asCharBuffer().toString());
    }
    return List.copyOf(names);
  }

  @Nullable Entry findEntry(String name) {
    byte[] value = tree.get(encodeKey(name));
    if (value == null) {
      return null;
    }
    ByteBuffer buffer = ByteBuffer.wrap(value);
    int rootId = buffer.getInt();
    int order = buffer.getInt();
    SplitPolicy policy = buffer.get() == 0 ? SplitPolicy.B_PLUS : SplitPolicy.B_STAR;
    return new Entry(rootId, new TreeOptions(policy, order));
  }

  void addEntry(String name, Entry entry) {
    byte policy =
        switch (entry.options().policy()) {
          case B_PLUS -> 0;
          case B_STAR -> 1;
        };
    ByteBuffer value = ByteBuffer.allocate(VALUE_BYTES);
    value.putInt(entry.rootId()).putInt(entry.options().order()).put(policy);
    tree.put(encodeKey(name), value.array());
  }

  void removeEntry(String name) {
    tree.remove(encodeKey(name));
  }

  /** Unlike a charset encoder, this preserves unpaired surrogates in {@code name}. */
  private static byte[] encodeKey(String name) {
    ByteBuffer key = ByteBuffer.allocate(Character.BYTES * name.length());
    key.asCharBuffer().put(name);
    return key.array();
  }
}
