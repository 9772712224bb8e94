package io.leafchain.core.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.leafchain.core.file.PageFileException.Reason;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Uses small pages and an 8-page cache, so that dirty pages are also flushed before their commit.
 */
class StorageFaultTest {
  private static final int PAGE_SIZE = 256;
  private static final List<TransactionWorkload> EXPECTED_STATES =
      IntStream.rangeClosed(0, 62).mapToObj(TransactionWorkload::createAfter).toList();

  private int acknowledgedCount;
  private int startedCommitCount;
  private int powerFailureCount;

  @Test
  void recoversFromPowerFailureAtEveryWrite() {
    injectPowerFailureAtEveryWrite(12, 2);
  }

  @Test
  @Tag("long")
  void recoversFromPowerFailureAtEveryWriteOfSixtyCommits() {
    injectPowerFailureAtEveryWrite(60, 10);
  }

  private void injectPowerFailureAtEveryWrite(int commitCount, int outcomesPerFailure) {
    Random random = new Random(commitCount);
    SimulatedDisk disk = new SimulatedDisk();
    disk.stepHook =
        () -> {
          for (int i = 0; i < outcomesPerFailure; i++) {
            recoverAndContinue(disk.simulatePowerFailure(random), random);
          }
        };
    try (PageFile file = openFile(disk)) {
      TransactionWorkload workload = new TransactionWorkload();
      while (acknowledgedCount < commitCount) {
        if (acknowledgedCount % 4 == 3) {
          TransactionWorkload.createAfter(acknowledgedCount + 9).applyNextTransaction(file);
          file.rollback();
        }
        workload.applyNextTransaction(file);
        startedCommitCount++;
        file.commit();
        acknowledgedCount++;
        disk.stepHook.run();
      }
    }
    assertThat(powerFailureCount).isGreaterThan(disk.writeCount * outcomesPerFailure);
    System.out.println(powerFailureCount + " power cuts in " + disk.writeCount + " writes");
  }

  /**
   * For every 40th {@code image}, also injects a power failure at every step of the recovery and of
   * the next commit.
   */
  private void recoverAndContinue(byte[] image, Random random) {
    int recoveredCount = assertContainsCommit(image, acknowledgedCount, startedCommitCount);
    if (powerFailureCount++ % 40 == 0) {
      SimulatedDisk recoveryDisk = new SimulatedDisk(image);
      recoveryDisk.stepHook =
          () ->
              assertContainsCommit(
                  recoveryDisk.simulatePowerFailure(random), recoveredCount, recoveredCount + 1);
      try (PageFile file = openFile(recoveryDisk)) {
        TransactionWorkload.createAfter(recoveredCount).applyNextTransaction(file);
        file.commit();
      }
      assertContainsCommit(recoveryDisk.getDurableImage(), recoveredCount + 1);
    }
  }

  @Test
  void corruptionOfOneHeaderCopyNeverRestoresOlderCommit() {
    SimulatedDisk disk = new SimulatedDisk();
    PageFile file = commitTransactions(disk, 3);
    for (byte[] image : List.of(disk.getDurableImage(), disk.getVisibleImage())) {
      for (int copyIndex = 0; copyIndex < RedundantHeader.COPY_COUNT; copyIndex++) {
        for (int offset = 0; offset < Header.BYTES; offset++) {
          byte[] corruptedImage = image.clone();
          corruptedImage[copyIndex * RedundantHeader.COPY_STRIDE + offset] ^= 0x10;
          assertContainsCommit(corruptedImage, 3);
        }
      }
    }
    file.close();
  }

  @Test
  void openRewritesCorruptHeaderCopiesUnlessAllAreCorrupt() {
    byte[] validImage = createImage(3);
    byte[] image = validImage.clone();
    image[30] ^= 1;
    image[RedundantHeader.COPY_STRIDE + 30] ^= 1;
    SimulatedDisk disk = new SimulatedDisk(image);
    openFile(disk).close();
    assertThat(disk.getDurableImage()).isEqualTo(validImage);

    image[2 * RedundantHeader.COPY_STRIDE + 30] ^= 1;
    assertThatThrownBy(() -> openFile(new SimulatedDisk(image)))
        .hasMessage("simulated.lc is damaged: no copy of its header is intact");
  }

  @Test
  void detectsLostOrMisdirectedWrite() {
    byte[] initialImage = createImage(7);
    int detectedCount = 0;
    for (int faultIndex = 0; faultIndex < 2 * countWritesOfNextCommit(initialImage); faultIndex++) {
      SimulatedDisk disk = new SimulatedDisk(initialImage);
      disk.lostWriteIndex = faultIndex % 2 == 0 ? faultIndex / 2 : -1;
      disk.misdirectedWriteIndex = faultIndex % 2 == 1 ? faultIndex / 2 : -1;
      try (PageFile file = openFile(disk)) {
        TransactionWorkload.createAfter(7).applyNextTransaction(file);
        file.commit();
        assertContainsCommit(disk.getVisibleImage(), 8);
      } catch (PageFileException e) {
        assertThat(e.reason()).isEqualTo(Reason.DAMAGED);
        detectedCount++;
      }
    }
    assertThat(detectedCount).isGreaterThan(10);
  }

  private static int countWritesOfNextCommit(byte[] initialImage) {
    SimulatedDisk disk = new SimulatedDisk(initialImage);
    try (PageFile file = openFile(disk)) {
      TransactionWorkload.createAfter(7).applyNextTransaction(file);
      file.commit();
    }
    return disk.writeCount;
  }

  @Test
  void fullDiskPreservesLastCommitAndAllowsRollback() {
    byte[] initialImage = createImage(2);
    int failureCount = 0;
    for (int freeBytes = 0; freeBytes < 8000; freeBytes += 100) {
      SimulatedDisk disk = new SimulatedDisk(initialImage);
      disk.capacityBytes = (long) initialImage.length + freeBytes;
      try (PageFile file = openFile(disk)) {
        try {
          TransactionWorkload workload = TransactionWorkload.createAfter(2);
          while (workload.getTransactionCount() < 8) {
            workload.applyNextTransaction(file);
          }
          file.commit();
          continue;
        } catch (PageFileException e) {
          assertThat(e).hasMessage("Cannot write to simulated.lc: No space left on device");
          failureCount++;
        }
        assertContainsCommit(disk.getVisibleImage(), 2);
        file.rollback();
        assertThat(TransactionWorkload.readContent(file))
            .isEqualTo(EXPECTED_STATES.get(2).getExpectedContent());
        disk.capacityBytes = Long.MAX_VALUE;
        TransactionWorkload.createAfter(2).applyNextTransaction(file);
        file.commit();
        assertContainsCommit(disk.getDurableImage(), 3);
      }
    }
    assertThat(failureCount).isGreaterThan(20);
  }

  @Test
  void commitCanBeRetriedAfterDiskFullError() {
    SimulatedDisk disk = new SimulatedDisk();
    try (PageFile file = PageFile.open(disk, 1 << 20, PAGE_SIZE)) {
      TransactionWorkload workload = new TransactionWorkload();
      while (workload.getTransactionCount() < 9) {
        workload.applyNextTransaction(file);
      }
      int failureCount = 0;
      for (disk.capacityBytes = disk.getLength();
          catchThrowableOfType(PageFileException.class, file::commit) != null;
          disk.capacityBytes += PAGE_SIZE) {
        assertContainsCommit(disk.getVisibleImage(), 0);
        failureCount++;
      }
      assertThat(failureCount).isGreaterThan(20);
      assertContainsCommit(disk.getDurableImage(), 9);
    }
  }

  @Test
  void failedPageSyncRequiresRollback() {
    SimulatedDisk disk = new SimulatedDisk();
    try (PageFile file = commitTransactions(disk, 3)) {
      TransactionWorkload.createAfter(3).applyNextTransaction(file);
      disk.failingSyncIndex = disk.syncCount;
      assertThatThrownBy(file::commit).hasMessageContaining("Cannot sync simulated.lc");
      assertThatThrownBy(file::commit).hasMessageContaining("roll them back");
      file.rollback();
      Random random = new Random(1);
      disk.stepHook =
          () ->
              IntStream.range(0, 8)
                  .forEach(i -> assertContainsCommit(disk.simulatePowerFailure(random), 3, 4));
      TransactionWorkload.createAfter(3).applyNextTransaction(file);
      file.commit();
      assertContainsCommit(disk.getDurableImage(), 4);
    }
  }

  @Test
  void failedHeaderSyncBlocksWritesUntilReopen() {
    SimulatedDisk disk = new SimulatedDisk();
    try (PageFile file = commitTransactions(disk, 3)) {
      TransactionWorkload.createAfter(3).applyNextTransaction(file);
      disk.failingSyncIndex = disk.syncCount + 1;
      assertThatThrownBy(file::commit).hasMessageContaining("may or may not have happened");
      int writeCountBefore = disk.writeCount;
      file.rollback();
      assertThat(TransactionWorkload.readContent(file))
          .isEqualTo(EXPECTED_STATES.get(3).getExpectedContent());
      assertThatThrownBy(file::commit).hasMessageContaining("reopen");
      assertThat(disk.writeCount).isEqualTo(writeCountBefore);
    }
    assertContainsCommit(disk.getDurableImage(), 3);
    // The header is now readable from the operating system's cache, though it is not durable.
    openFile(disk).close();
    assertContainsCommit(disk.getDurableImage(), 4);
  }

  @Test
  void randomCorruptionYieldsCorrectContentOrException() {
    byte[] validImage = createImage(14);
    Random random = new Random(3);
    int detectedCount = 0;
    for (int round = 0; round < 3000; round++) {
      try {
        assertContainsCommit(corruptImage(validImage, random), 14);
      } catch (PageFileException e) {
        assertThat(e.reason()).isIn(Reason.DAMAGED, Reason.FOREIGN, Reason.NEWER_FORMAT);
        detectedCount++;
      }
    }
    assertThat(detectedCount).isBetween(1000, 2999);
  }

  private static byte[] corruptImage(byte[] validImage, Random random) {
    byte[] image = validImage.clone();
    int offset = random.nextInt(image.length);
    int length = Math.min(image.length - offset, 1 + random.nextInt(2000));
    switch (random.nextInt(6)) {
      case 0 -> {
        for (int remainingBitFlips = 1 + random.nextInt(8);
            remainingBitFlips > 0;
            remainingBitFlips--) {
          image[random.nextInt(image.length)] ^= (byte) (1 << random.nextInt(8));
        }
      }
      case 1 -> Arrays.fill(image, offset, offset + length, (byte) (random.nextBoolean() ? 0 : -1));
      case 2 ->
          IntStream.range(offset, offset + length).forEach(i -> image[i] = (byte) random.nextInt());
      case 3 -> {
        int blockCount = image.length / PAGE_SIZE;
        int sourceOffset = random.nextInt(blockCount) * PAGE_SIZE;
        System.arraycopy(
            validImage, sourceOffset, image, random.nextInt(blockCount) * PAGE_SIZE, PAGE_SIZE);
      }
      case 4 -> {
        for (int copyIndex = 0; copyIndex < RedundantHeader.COPY_COUNT; copyIndex++) {
          image[copyIndex * RedundantHeader.COPY_STRIDE + offset % Header.BYTES] ^= 0x40;
        }
      }
      default -> {
        return Arrays.copyOf(image, Math.max(1, offset));
      }
    }
    return image;
  }

  @Test
  void rejectsOutOfRangeHeaderFieldsBeforeAllocating() {
    byte[] validImage = createImage(3);
    Header validHeader = Header.decode(Arrays.copyOf(validImage, Header.BYTES));
    Extent root = validHeader.tableRoot();
    for (Header invalidHeader :
        List.of(
            new Header(Integer.MAX_VALUE, 9, validHeader.tableHeight(), root),
            new Header(PAGE_SIZE, 9, Integer.MAX_VALUE, root),
            new Header(PAGE_SIZE, 9, 0, root),
            new Header(PAGE_SIZE, 9, 1, new Extent(0, Integer.MAX_VALUE, 0)),
            new Header(PAGE_SIZE, 9, 1, new Extent(Integer.MAX_VALUE - 9, PAGE_SIZE, 0)),
            new Header(PAGE_SIZE, 9, 1, new Extent(-1, PAGE_SIZE, 0)))) {
      SimulatedDisk disk = new SimulatedDisk(validImage);
      disk.write(0, invalidHeader.encode());
      assertThatThrownBy(() -> openFile(disk)).hasMessageContaining("is damaged");
    }
  }

  private static PageFile openFile(SimulatedDisk disk) {
    return PageFile.open(disk, 8 * PAGE_SIZE, PAGE_SIZE);
  }

  private static PageFile commitTransactions(SimulatedDisk disk, int transactionCount) {
    PageFile file = openFile(disk);
    for (TransactionWorkload workload = new TransactionWorkload();
        workload.getTransactionCount() < transactionCount;
        file.commit()) {
      workload.applyNextTransaction(file);
    }
    return file;
  }

  private static byte[] createImage(int transactionCount) {
    SimulatedDisk disk = new SimulatedDisk();
    commitTransactions(disk, transactionCount).close();
    return disk.getVisibleImage();
  }

  /**
   * Asserts that {@code image} is consistent and has the complete content of one of {@code
   * allowedTransactionCounts}. Returns that count.
   */
  private static int assertContainsCommit(byte[] image, Integer... allowedTransactionCounts) {
    try (PageFile file = PageFile.open(new SimulatedDisk(image), 1 << 20, PAGE_SIZE)) {
      int recoveredCount = TransactionWorkload.readTransactionCount(file);
      assertThat(recoveredCount).isIn((Object[]) allowedTransactionCounts);
      assertThat(TransactionWorkload.readContent(file))
          .isEqualTo(EXPECTED_STATES.get(recoveredCount).getExpectedContent());
      file.check(List.of());
      return recoveredCount;
    }
  }
}
