package io.leafchain.calcite.store;

import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Makes new directory entries durable. */
final class Directories {
  private Directories() {}

  /**
   * Creates the absolute {@code directory} and its missing ancestors, and syncs each into its
   * parent.
   */
  static void createDurably(Path directory) throws IOException {
    Path parent = directory.getParent();
    if (parent != null && !Files.isDirectory(directory)) {
      createDurably(parent);
      Files.createDirectories(directory);
      syncEntries(parent);
    }
  }

  /** Syncs the entries of {@code directory}. An interrupt does not close this kind of channel. */
  static void syncEntries(Path directory) throws IOException {
    AsynchronousFileChannel channel;
    try {
      channel = AsynchronousFileChannel.open(directory, StandardOpenOption.READ);
    } catch (IOException _) {
      return; // Some systems, Windows among them, cannot open a directory.
    }
    try (channel) {
      channel.force(true);
    }
  }
}
