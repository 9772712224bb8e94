package io.leafchain.core.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.leafchain.core.map.Codecs;
import io.leafchain.core.map.TreeMaps;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackupTest {
  @TempDir Path directory;

  private static Map<Long, String> openMap(PageFile file, String treeName) {
    return TreeMaps.view(file.tree(treeName), Codecs.LONG, Codecs.STRING);
  }

  private static void fillMap(Map<Long, String> map, int entryCount, String value) {
    for (long key = 0; key < entryCount; key++) {
      map.put(key, value.repeat(key % 500 == 0 ? 2000 : 10));
    }
  }

  @Test
  void backupContainsLastCommitWithoutFreeSpace() throws IOException {
    Path path = directory.resolve("file");
    Path backupPath = directory.resolve("copy");
    Map<Long, String> expected = new TreeMap<>();
    int unnamedRootId;
    try (PageFile file = PageFile.open(path, 1 << 16)) {
      fillMap(openMap(file, "gone"), 20_000, "gone");
      fillMap(openMap(file, "kept"), 2000, "kept");
      fillMap(expected, 2000, "kept");
      unnamedRootId = BPlusTree.create(file.store(), TreeOptions.DEFAULT).getRootId();
      file.commit();
      file.dropTree("gone");
      file.commit();
      fillMap(openMap(file, "kept"), 3000, "open");
      file.backup(backupPath);
      file.commit();
    }
    assertThat(Files.size(backupPath)).isLessThan(Files.size(path) / 4);
    try (PageFile file = PageFile.open(backupPath)) {
      assertThat(file.treeNames()).containsExactly("kept");
      assertThat(openMap(file, "kept")).isEqualTo(expected);
      file.check(List.of(BPlusTree.open(file.store(), unnamedRootId, TreeOptions.DEFAULT)));
    }
  }

  @Test
  void commitsReuseBackedUpBlocksOnlyAfterBackupCloses() {
    SimulatedDisk disk = new SimulatedDisk();
    Path backupPath = directory.resolve("copy");
    try (PageFile file = PageFile.open(disk, 1 << 16, 4096)) {
      Map<Long, String> map = openMap(file, "t");
      fillMap(map, 3000, "old");
      file.commit();
      try (Backup backup = file.startBackup()) {
        for (String value : new String[] {"one", "two", "six"}) {
          fillMap(map, 3000, value);
          file.commit();
          fillMap(map, 3000, "not");
          file.rollback();
        }
        backup.writeTo(backupPath);
      }
      map.put(-1L, "frees the blocks");
      file.commit();
      long fileLength = disk.getLength();
      for (int round = 0; round < 6; round++) {
        fillMap(map, 3000, "no" + round);
        file.commit();
      }
      assertThat(disk.getLength()).isLessThanOrEqualTo(fileLength);
      file.check();
    }
    Map<Long, String> expected = new TreeMap<>();
    fillMap(expected, 3000, "old");
    try (PageFile file = PageFile.open(backupPath)) {
      assertThat(openMap(file, "t")).isEqualTo(expected);
    }
  }

  @Test
  void backupConcurrentWithWriterContainsOneCompleteCommit() {
    try (PageFile file = PageFile.open(directory.resolve("file"), 1 << 14)) {
      fillMap(openMap(file, "a"), 499, "0");
      fillMap(openMap(file, "b"), 499, "0");
      file.commit();
      AtomicBoolean stopRequested = new AtomicBoolean();
      CompletableFuture<Void> writer =
          CompletableFuture.runAsync(() -> {
            for (int round = 1; !stopRequested.get(); round++) {
              fillMap(openMap(file, "a"), 499, "" + round);
              fillMap(openMap(file, "b"), 499, "" + round);
              file.commit();
            }
          });
      try {
        for (int i = 0; i < 10; i++) {
          file.backup(directory.resolve("copy" + i));
          try (PageFile backupFile = PageFile.open(directory.resolve("copy" + i))) {
            backupFile.check();
            assertThat(openMap(backupFile, "a")).hasSize(499).isEqualTo(openMap(backupFile, "b"));
          }
        }
      } finally {
        stopRequested.set(true);
        writer.join();
      }
    }
  }

  @Test
  void failedBackupCreatesAndOverwritesNoFile() throws IOException {
    SimulatedDisk disk = new SimulatedDisk();
    Path existingFile = Files.writeString(directory.resolve("taken"), "notes");
    try (PageFile file = PageFile.open(disk, 1 << 16, 4096)) {
      fillMap(openMap(file, "t"), 1000, "v");
      file.commit();
      assertThatThrownBy(() -> file.backup(existingFile)).hasMessageContaining("which exists");
      assertThatThrownBy(() -> file.backup(directory.resolve("no/such/directory")))
          .isInstanceOf(PageFileException.class);
      int readCountBefore = disk.readCount;
      disk.readHook =
          () -> {
            if (disk.readCount > readCountBefore + 3) {
              throw new PageFileException(PageFileException.Reason.IO, "unreadable");
            }
          };
      assertThatThrownBy(() -> file.backup(directory.resolve("copy"))).hasMessage("unreadable");
    }
    assertThat(existingFile).hasContent("notes");
    assertThat(directory.toFile().list()).containsExactly("taken");
  }

  @ParameterizedTest
  @ValueSource(strings = {"rw-------", "rw-r-----", "rw-r--r--"})
  @DisabledOnOs(OS.WINDOWS)
  void backupHasPermissionsOfItsSource(String permissions, @TempDir Path directory)
      throws IOException {
    Path source = directory.resolve("source");
    try (PageFile file = PageFile.open(source)) {
      Files.setPosixFilePermissions(source, PosixFilePermissions.fromString(permissions));
      file.backup(directory.resolve("copy"));
    }
    assertThat(Files.getPosixFilePermissions(directory.resolve("copy")))
        .isEqualTo(PosixFilePermissions.fromString(permissions));
  }
}
