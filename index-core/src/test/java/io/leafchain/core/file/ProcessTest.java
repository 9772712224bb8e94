package io.leafchain.core.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tests that need a second process: file locks, crashes and a small heap. */
class ProcessTest {
  @TempDir Path directory;

  private final List<Process> childProcesses = new CopyOnWriteArrayList<>();

  @AfterEach
  void destroyChildProcesses() {
    childProcesses.forEach(Process::destroyForcibly);
  }

  @Test
  void rejectedOpenInSameProcessKeepsFileLock() throws Exception {
    Path path = directory.resolve("data.lc");
    URL classesUrl = PageFile.class.getProtectionDomain().getCodeSource().getLocation();
    try (URLClassLoader isolatedLoader = new URLClassLoader(new URL[] {classesUrl}, null);
        PageFile file = PageFile.open(path)) {
      Path link = Files.createLink(directory.resolve("link.lc"), path);
      for (Path aliasPath : List.of(path, path, link, directory.resolve("./data.lc"))) {
        assertThatThrownBy(() -> PageFile.open(aliasPath))
            .hasMessage(aliasPath + " is already open in this process");
      }
      Class<?> isolatedPageFileClass = isolatedLoader.loadClass(PageFile.class.getName());
      assertThatThrownBy(
              () -> isolatedPageFileClass.getMethod("open", Path.class).invoke(null, path))
          .cause()
          .hasMessageContaining("already open");
      System.gc(); // Closes any unreachable file descriptor.
      assertThat(runChildProcess("32m", "open", path, 0))
          .isEqualTo("IN_USE " + path + " is in use by another process");
      file.tree("kept");
      file.commit();
    }
    assertThat(runChildProcess("32m", "open", path, 0)).isEqualTo("opened [kept]");
  }

  @Test
  void recoversAfterCrashes() throws Exception {
    crashAndVerify(4);
  }

  @Test
  @Tag("long")
  void recoversAfterFiftyCrashes() throws Exception {
    crashAndVerify(50);
  }

  private void crashAndVerify(int crashCount) throws Exception {
    Path path = directory.resolve("data.lc");
    Random random = new Random(crashCount);
    int recoveredInFlightCount = 0;
    for (int round = 0; round < crashCount; round++) {
      Process child = startChildProcess("64m", "commit", path, 0);
      int acknowledgedCount = 0;
      try (BufferedReader output = child.inputReader(UTF_8)) {
        for (int remainingLines = 1 + random.nextInt(20); remainingLines > 0; remainingLines--) {
          acknowledgedCount = Integer.parseInt(output.readLine());
        }
        LockSupport.parkNanos(random.nextInt(10_000_000));
        child.toHandle().destroyForcibly(); // Unlike Process, this leaves the pipe open to drain.
        child.waitFor();
        for (String line = output.readLine(); line != null; line = output.readLine()) {
          acknowledgedCount = Integer.parseInt(line);
        }
      }
      try (PageFile file = PageFile.open(path)) {
        int recoveredCount = TransactionWorkload.readTransactionCount(file);
        assertThat(recoveredCount).isBetween(acknowledgedCount, acknowledgedCount + 1);
        assertThat(TransactionWorkload.readContent(file))
            .isEqualTo(TransactionWorkload.createAfter(recoveredCount).getExpectedContent());
        file.check(List.of());
        recoveredInFlightCount += recoveredCount - acknowledgedCount;
      }
    }
    System.out.println(
        crashCount + " kills, and the commit in flight survived " + recoveredInFlightCount);
  }

  @Test
  void storesMoreDataThanHeapSize() throws Exception {
    loadInChildProcess("loadWide", 50_000, 16);
  }

  @Test
  @Tag("long")
  void storesTwentyMillionEntriesWith128MegabyteHeap() throws Exception {
    loadInChildProcess("load", 20_000_000, 128);
  }

  private void loadInChildProcess(String taskName, int entryCount, int heapMegabytes)
      throws Exception {
    Path path = directory.resolve("data.lc");
    assertThat(runChildProcess(heapMegabytes + "m", taskName, path, entryCount))
        .isEqualTo("size %d, found %d, scanned %d", entryCount, entryCount / 10, entryCount);
    assertThat(Files.size(path)).isGreaterThan((long) heapMegabytes << 20);
    System.out.println(entryCount + " entries take " + Files.size(path) + " bytes");
  }

  private String runChildProcess(String maxHeapSize, String taskName, Path path, int entryCount)
      throws IOException {
    return new String(
            startChildProcess(maxHeapSize, taskName, path, entryCount)
                .getInputStream()
                .readAllBytes(),
            UTF_8)
        .strip();
  }

  private Process startChildProcess(String maxHeapSize, String taskName, Path path, int entryCount)
      throws IOException {
    Process child = ChildProcess.startProcess(maxHeapSize, taskName, path, entryCount);
    childProcesses.add(child);
    return child;
  }
}
