package io.leafchain.core.file;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A page file cannot be opened, read or written. The message names the file and the cause. */
public final class PageFileException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The category of the failure. */
  public enum Reason {
    /** The file is already open, in this process or another. */
    IN_USE,
    /** The file is not a page file. */
    FOREIGN,
    /** The file has a newer format than this library reads. */
    NEWER_FORMAT,
    /** The file is corrupt. */
    DAMAGED,
    /** An I/O operation failed, for example because the disk is full. */
    IO
  }

  private final Reason reason;

  PageFileException(Reason reason, String message) {
    this(reason, message, null);
  }

  PageFileException(Reason reason, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.reason = reason;
  }

  static PageFileException createCorruptionException(String fileName, String detail) {
    return new PageFileException(Reason.DAMAGED, fileName + " is damaged: " + detail);
  }

  static PageFileException fromIoException(String operation, String fileName, IOException cause) {
    String detail = cause.getMessage() == null ? cause.toString() : cause.getMessage();
    return new PageFileException(
        Reason.IO, "Cannot " + operation + " " + fileName + ": " + detail, cause);
  }

  /** The category of the failure. */
  public Reason reason() {
    return reason;
  }
}
