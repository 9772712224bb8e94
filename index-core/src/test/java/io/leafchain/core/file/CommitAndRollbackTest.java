package io.leafchain.core.file;

import static io.leafchain.core.file.TransactionWorkload.readContent;
import static io.leafchain.core.file.TransactionWorkload.toBytes;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.store.Latch;
import io.leafchain.core.tree.BPlusTree;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;

/** Tests how a commit and a rollback affect readers. */
class CommitAndRollbackTest {
  private final SimulatedDisk disk = new SimulatedDisk();

  @Test
  void readersLoadPagesAndOpenTreesDuringCommitSync() {
    TransactionWorkload workload = new TransactionWorkload();
    try (PageFile file = PageFile.open(disk, 0, 256)) {
      workload.applyNextTransaction(file);
      file.tree("unopened").put(toBytes("key"), toBytes("value"));
      file.commit();
    }
    try (PageFile file = PageFile.open(disk, 0, 256)) {
      workload.applyNextTransaction(file);
      workload.getExpectedContent().put("unopened", Map.of("key", "value"));
      int syncCountBefore = disk.syncCount;
      disk.syncHook =
          () -> {
            int readCountBefore = disk.readCount;
            assertThat(
                    CompletableFuture.supplyAsync(
                        () -> readContent(file), task -> startDaemonThread(task)))
                .succeedsWithin(Duration.ofSeconds(20))
                .isEqualTo(workload.getExpectedContent());
            assertThat(disk.readCount).isGreaterThan(readCountBefore);
          };
      file.commit();
      assertThat(disk.syncCount).isEqualTo(syncCountBefore + 2);
    }
  }

  @Test
  void readerIsNotBlockedByWriterWaitingForCommit() throws Exception {
    Latch latch = new Latch();
    Semaphore syncCompleted = new Semaphore(0);
    long writeLockStamp = latch.beginWrite();
    FutureTask<Void> reader =
        new FutureTask<>(() -> latch.unblockWriters(latch.blockWriters()), null);
    Runnable commit =
        () -> {
          long lockStamp = latch.blockWriters();
          syncCompleted.acquireUninterruptibly();
          latch.unblockWriters(lockStamp);
        };
    for (Runnable task : List.of(commit, () -> latch.endWrite(latch.beginWrite()), reader)) {
      Thread thread = startDaemonThread(task);
      while (thread.getState() == Thread.State.RUNNABLE) {
        Thread.onSpinWait();
      }
    }
    latch.endWrite(writeLockStamp);
    try {
      assertThat(reader).succeedsWithin(20, SECONDS);
    } finally {
      syncCompleted.release();
    }
  }

  @Test
  void rollbackReloadsOnlyModifiedPages() {
    try (PageFile file = PageFile.open(disk, 1 << 20, 256)) {
      BPlusTree tree = file.tree("t");
      for (int i = 0; i < 2000; i++) {
        tree.put(toBytes("key" + i), toBytes("old"));
      }
      file.commit();
      Map<String, String> committedContent = readContent(tree);
      tree.put(toBytes("key1"), toBytes("new"));
      file.check(); // flushes the dirty page, which is then clean but uncommitted
      tree.put(toBytes("key999"), toBytes("new"));
      file.rollback();
      int readCountBefore = disk.readCount;
      assertThat(readContent(tree)).isEqualTo(committedContent);
      assertThat(disk.readCount - readCountBefore).isEqualTo(2);
    }
  }

  private static Thread startDaemonThread(Runnable task) {
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
