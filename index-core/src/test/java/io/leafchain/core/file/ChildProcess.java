package io.leafchain.core.file;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;

/** The child process of {@link ProcessTest}. It prints its results on standard output. */
final class ChildProcess {
  /** Odd, so multiplication by it is a permutation of all longs. */
  private static final long KEY_MULTIPLIER = 0x9E3779B97F4A7C15L;

  private ChildProcess() {}

  static Process startProcess(String maxHeapSize, String taskName, Path file, int entryCount)
      throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx" + maxHeapSize,
            "-XX:+UseSerialGC",
            "-cp",
            System.getProperty("java.class.path"),
            ChildProcess.class.getName(),
            taskName,
            file.toString(),
            Integer.toString(entryCount))
        .redirectErrorStream(true)
        .start();
  }

  public static void main(String[] args) {
    // Halt when the parent process exits, whatever the test's outcome.
    ProcessHandle parent = ProcessHandle.current().parent().orElseThrow();
    var _ = parent.onExit().thenRun(() -> Runtime.getRuntime().halt(1));
    Path path = Path.of(args[1]);
    switch (args[0]) {
      case "open" -> tryOpenFile(path);
      case "commit" -> commitUntilTerminated(path);
      case "load" -> loadAndVerify(path, Integer.parseInt(args[2]), Long.BYTES);
      case "loadWide" -> loadAndVerify(path, Integer.parseInt(args[2]), 400);
      default -> throw new IllegalArgumentException(args[0]);
    }
  }

  private static void tryOpenFile(Path path) {
    try (PageFile file = PageFile.open(path)) {
      System.out.println("opened " + file.treeNames());
    } catch (PageFileException e) {
      System.out.println(e.reason() + " " + e.getMessage());
    }
  }

  private static void commitUntilTerminated(Path path) {
    PageFile file = PageFile.open(path, 16 << 10);
    TransactionWorkload workload =
        TransactionWorkload.createAfter(TransactionWorkload.readTransactionCount(file));
    while (true) {
      workload.applyNextTransaction(file);
      file.commit();
      System.out.println(workload.getTransactionCount());
    }
  }

  /**
   * Inserts {@code entryCount} keys in random order in one transaction, then reopens, searches and
   * scans.
   */
  private static void loadAndVerify(Path path, int entryCount, int valueBytes) {
    try (PageFile file = PageFile.open(path)) {
      BPlusTree tree = file.tree("large");
      for (long i = 0; i < entryCount; i++) {
        tree.put(toBytes(i * KEY_MULTIPLIER), Arrays.copyOf(toBytes(i), valueBytes));
      }
      file.commit();
    }
    try (PageFile file = PageFile.open(path)) {
      BPlusTree tree = file.tree("large");
      Random random = new Random(1);
      int foundCount = 0;
      for (int i = 0; i < entryCount / 10; i++) {
        long entryIndex = random.nextInt(entryCount);
        if (Arrays.equals(
                tree.get(toBytes(entryIndex * KEY_MULTIPLIER)),
                Arrays.copyOf(toBytes(entryIndex), valueBytes))
            && tree.get(toBytes((entryIndex + entryCount) * KEY_MULTIPLIER)) == null) {
          foundCount++;
        }
      }
      int scannedCount = 0;
      byte[] previousKey = {};
      for (TreeCursor cursor = tree.cursor(KeyRange.ALL, false); cursor.next(); ) {
        byte[] key = cursor.key();
        if (Arrays.compareUnsigned(previousKey, key) < 0
            && Arrays.equals(
                key, toBytes(ByteBuffer.wrap(cursor.value()).getLong() * KEY_MULTIPLIER))) {
          scannedCount++;
        }
        previousKey = key;
      }
      file.check();
      System.out.println(
          "size " + tree.size() + ", found " + foundCount + ", scanned " + scannedCount);
    }
  }

  private static byte[] toBytes(long number) {
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }
}
