package io.leafchain.cli.terminal;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Access to user-specified input files. */
public final class InputFiles {
  private InputFiles() {}

  public static Path parsePath(String name) {
    try {
      return Path.of(name);
    } catch (InvalidPathException e) {
      throw new UserError(
          name + ": not a file name in this locale. Set one that has it, as with LC_ALL=C.UTF-8.",
          e);
    }
  }

  /** The file itself or, for a pipe, a temporary copy that can be read more than once. */
  public static Path toRereadableFile(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new UserError(file + " is a directory, not a file");
    }
    if (Files.isRegularFile(file)) {
      return file;
    }
    try (InputStream in = Files.newInputStream(file)) {
      Path copy = Files.createTempFile("leafchain-", ".input");
      copy.toFile().deleteOnExit();
      try (OutputStream out = Files.newOutputStream(copy)) {
        in.transferTo(out);
      }
      return copy;
    }
  }

  public static UserError createError(Object file, IOException cause) {
    String reason = String.valueOf(cause.getMessage());
    if (cause instanceof NoSuchFileException) {
      reason = "no such file or directory";
    } else if (cause instanceof AccessDeniedException) {
      reason = "permission denied";
    }
    return new UserError(file + ": " + reason, cause);
  }
}
