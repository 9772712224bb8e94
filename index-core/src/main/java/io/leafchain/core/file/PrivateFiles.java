package io.leafchain.core.file;

import static java.nio.file.attribute.PosixFilePermission.GROUP_READ;
import static java.nio.file.attribute.PosixFilePermission.GROUP_WRITE;
import static java.nio.file.attribute.PosixFilePermission.OWNER_READ;
import static java.nio.file.attribute.PosixFilePermission.OWNER_WRITE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumSet;
import java.util.Set;

/**
 * Creates the files that hold copies of a database's data. On a file system without POSIX
 * permissions, a new file has the access rights of its directory.
 */
public final class PrivateFiles {
  private PrivateFiles() {}

  /** Creates an empty file that only its owner can read. */
  public static void createFile(Path file) throws IOException {
    if (hasPosixPermissions(file)) {
      Files.createFile(file, PosixFilePermissions.asFileAttribute(Set.of(OWNER_READ, OWNER_WRITE)));
    } else {
      Files.createFile(file);
    }
  }

  /** Creates an empty {@code file} that is readable only by users who can read {@code source}. */
  static void createWithPermissionsOf(Path file, Path source) throws IOException {
    createFile(file);
    if (hasPosixPermissions(file) && hasPosixPermissions(source) && Files.exists(source)) {
      PosixFileAttributes sourceAttributes =
          Files.readAttributes(source, PosixFileAttributes.class);
      Set<PosixFilePermission> permissions = EnumSet.of(OWNER_READ, OWNER_WRITE);
      permissions.addAll(sourceAttributes.permissions());
      if (!sourceAttributes
          .group()
          .equals(Files.readAttributes(file, PosixFileAttributes.class).group())) {
        permissions.removeAll(Set.of(GROUP_READ, GROUP_WRITE));
      }
      Files.setPosixFilePermissions(file, permissions);
    }
  }

  private static boolean hasPosixPermissions(Path file) {
    return file.getFileSystem().supportedFileAttributeViews().contains("posix");
  }
}
