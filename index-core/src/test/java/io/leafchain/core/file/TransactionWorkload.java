package io.leafchain.core.file;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;

/**
 * A deterministic, unbounded sequence of transactions over several trees, and the expected content
 * after each. They insert, delete, store entries longer than a page, and create and drop trees.
 */
final class TransactionWorkload {
  private static final String COUNTER_NAME = "counter";

  private final Map<String, Map<String, String>> expectedContent = new TreeMap<>();
  private int transactionCount;

  /** Returns the workload's state after {@code transactionCount} transactions. */
  static TransactionWorkload createAfter(int transactionCount) {
    TransactionWorkload workload = new TransactionWorkload();
    while (workload.transactionCount < transactionCount) {
      workload.applyNextTransaction(null);
    }
    return workload;
  }

  /** Returns the transaction count that is stored in {@code file}. */
  static int readTransactionCount(PageFile file) {
    return file.treeNames().contains(COUNTER_NAME)
        ? Integer.parseInt(toText(file.tree(COUNTER_NAME).get(toBytes(COUNTER_NAME))))
        : 0;
  }

  static Map<String, Map<String, String>> readContent(PageFile file) {
    Map<String, Map<String, String>> content = new TreeMap<>();
    for (String treeName : file.treeNames()) {
      content.put(treeName, readContent(file.tree(treeName)));
    }
    return content;
  }

  static Map<String, String> readContent(BPlusTree tree) {
    Map<String, String> entries = new TreeMap<>();
    for (TreeCursor cursor = tree.cursor(KeyRange.ALL, false); cursor.next(); ) {
      entries.put(toText(cursor.key()), toText(cursor.value()));
    }
    return entries;
  }

  static byte[] toBytes(String text) {
    return text.getBytes(US_ASCII);
  }

  static String toText(byte[] bytes) {
    return new String(bytes, US_ASCII);
  }

  Map<String, Map<String, String>> getExpectedContent() {
    return expectedContent;
  }

  int getTransactionCount() {
    return transactionCount;
  }

  /**
   * Applies the next transaction to the expected content, and to {@code file} unless it is null.
   * Does not commit.
   */
  void applyNextTransaction(PageFile file) {
    Random random = new Random(++transactionCount * 7919L);
    putEntry(file, COUNTER_NAME, COUNTER_NAME, Integer.toString(transactionCount));
    if (transactionCount % 5 == 0) {
      String treeName = "tree" + random.nextInt(3);
      expectedContent.remove(treeName);
      if (file != null) {
        file.dropTree(treeName);
      }
    }
    for (int remainingChanges = 1 + random.nextInt(60); remainingChanges > 0; remainingChanges--) {
      String treeName = "tree" + random.nextInt(3);
      String key = "key" + random.nextInt(150);
      if (random.nextInt(4) > 0) {
        int repeatCount = random.nextInt(40) == 0 ? random.nextInt(1500) : random.nextInt(8);
        putEntry(
            file, treeName, key, (transactionCount + ":" + remainingChanges).repeat(repeatCount));
      } else if (expectedContent.containsKey(treeName)) {
        expectedContent.get(treeName).remove(key);
        if (file != null) {
          file.tree(treeName).remove(toBytes(key));
        }
      }
    }
  }

  private void putEntry(PageFile file, String treeName, String key, String value) {
    expectedContent.computeIfAbsent(treeName, _ -> new TreeMap<>()).put(key, value);
    if (file != null) {
      file.tree(treeName).put(toBytes(key), toBytes(value));
    }
  }
}
