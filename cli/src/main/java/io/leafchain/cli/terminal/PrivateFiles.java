package io.leafchain.cli.terminal;

import static java.nio.file.attribute.PosixFilePermission.OTHERS_EXECUTE;
import static java.nio.file.attribute.PosixFilePermission.OTHERS_READ;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;

/**
 * Keeps the files that the command derives from private data readable by their owner alone. On a
 * file system without POSIX permissions, a new file inherits its directory's access rules.
 */
public final class PrivateFiles {
  private static final Set<PosixFilePermission> OWNER_ONLY =
      PosixFilePermissions.fromString("rw-------");

  private PrivateFiles() {}

  /** Whether {@code file} is a regular file that every user can reach and read. */
  public static boolean isWorldReadable(Path file) {
    try {
      if (!Files.isRegularFile(file) || !hasPosixPermissions(file)) {
        return false;
      }
      Path realPath = file.toRealPath();
      for (Path parent = realPath.getParent(); parent != null; parent = parent.getParent()) {
        if (!Files.getPosixFilePermissions(parent).contains(OTHERS_EXECUTE)) {
          return false;
        }
      }
      return Files.getPosixFilePermissions(realPath).contains(OTHERS_READ);
    } catch (IOException _) {
      return false;
    }
  }

  /** Creates an empty owner-only file unless {@code file} exists, and returns whether it did. */
  public static boolean createIfAbsent(Path file) throws IOException {
    try {
      if (hasPosixPermissions(file)) {
        Files.createFile(file, PosixFilePermissions.asFileAttribute(OWNER_ONLY));
      } else {
        Files.createFile(file);
      }
      return true;
    } catch (FileAlreadyExistsException _) {
      return false;
    }
  }

  /** Creates {@code file} as owner-only, or makes it so. A device or a pipe stays as it is. */
  public static Path createOrRestrict(Path file) throws IOException {
    if (!createIfAbsent(file) && Files.isRegularFile(file) && hasPosixPermissions(file)) {
      Files.setPosixFilePermissions(file, OWNER_ONLY);
    }
    return file;
  }

  private static boolean hasPosixPermissions(Path file) {
    return file.getFileSystem().supportedFileAttributeViews().contains("posix");
  }
}
