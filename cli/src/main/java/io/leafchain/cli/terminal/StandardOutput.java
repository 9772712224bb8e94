package io.leafchain.cli.terminal;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Standard output that stops the command when a write fails. {@code System.out} suppresses the
 * exception, so a query piped into {@code head} would run to completion, and a full disk would go
 * unreported.
 */
public final class StandardOutput extends OutputStream {
  private final OutputStream out = new FileOutputStream(FileDescriptor.out);

  /** The reading process has closed the pipe. */
  public static final class BrokenPipeException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    BrokenPipeException(IOException cause) {
      super(cause);
    }
  }

  @Override
  public void write(int b) {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) {
    try {
      out.write(bytes, offset, length);
    } catch (IOException e) {
      if (isBrokenPipe(e)) {
        throw new BrokenPipeException(e);
      }
      throw new UserError("cannot write the output: " + e.getMessage(), e);
    }
  }

  /** The operating system localizes its messages, so the file type is checked too. */
  private static boolean isBrokenPipe(IOException failure) {
    if (String.valueOf(failure.getMessage()).contains("pipe")) {
      return true;
    }
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/1")).toString().startsWith("pipe:");
    } catch (IOException e) {
      return false;
    }
  }
}
