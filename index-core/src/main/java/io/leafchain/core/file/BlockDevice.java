package io.leafchain.core.file;

/**
 * Random access to one file. A power failure may lose, tear or reorder any write since the last
 * {@link #sync}. Only a {@link #read} may run concurrently with another call, and each failure is a
 * {@link PageFileException}.
 */
interface BlockDevice extends AutoCloseable {
  /** The file's path. */
  String getName();

  long getLength();

  void setLength(long length);

  /** Reads {@code length} bytes at {@code position}. Bytes past the end of the file are zero. */
  byte[] read(long position, int length);

  void write(long position, byte[] bytes);

  /** Makes all preceding writes durable. */
  void sync();

  @Override
  void close();
}
