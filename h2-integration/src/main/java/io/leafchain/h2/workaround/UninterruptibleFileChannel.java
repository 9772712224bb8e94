package io.leafchain.h2.workaround;

import io.leafchain.h2.reflect.ReflectiveField;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.SingleFileStore;
import org.h2.store.fs.FileBaseDefault;
import org.h2.store.fs.encrypt.FileEncrypt;

/**
 * Wraps H2's file channel, and clears the thread's interrupt flag during each call.
 *
 * <p>Java closes a channel for all threads when an interrupted thread uses it, and H2 then loses
 * its unflushed commits. The engine reads the file where plain H2 would not, such as during a
 * commit, so it must not add to that risk. An interrupt that arrives during a call still closes the
 * channel. Applied on every supported H2 (2.3.232 to 2.6.260).
 */
@SuppressWarnings("UnsynchronizedOverridesSynchronized") // positional calls share no state
public final class UninterruptibleFileChannel extends FileBaseDefault {
  private static final ReflectiveField CHANNEL =
      ReflectiveField.of(SingleFileStore.class, "fileChannel");
  private static final ReflectiveField ENCRYPTED = ReflectiveField.of(FileEncrypt.class, "base");

  private final FileChannel delegate;

  private UninterruptibleFileChannel(FileChannel delegate) {
    this.delegate = delegate;
  }

  /** Wraps the file channel of {@code store}, if it has one. */
  public static void install(MVStore store) {
    if (store.getFileStore() instanceof SingleFileStore fileStore) {
      // H2 requires its encrypting channel to stay outermost, so wrap the channel beneath it.
      Object outer = CHANNEL.get(fileStore);
      ReflectiveField channelField = outer instanceof FileEncrypt ? ENCRYPTED : CHANNEL;
      Object owner = outer instanceof FileEncrypt ? outer : fileStore;
      channelField.set(
          owner, new UninterruptibleFileChannel((FileChannel) channelField.get(owner)));
    }
  }

  @Override
  public int read(ByteBuffer bytes, long position) throws IOException {
    boolean interrupted = Interrupts.clearFlag();
    try {
      return delegate.read(bytes, position);
    } finally {
      Interrupts.restoreFlag(interrupted);
    }
  }

  @Override
  public int write(ByteBuffer bytes, long position) throws IOException {
    boolean interrupted = Interrupts.clearFlag();
    try {
      return delegate.write(bytes, position);
    } finally {
      Interrupts.restoreFlag(interrupted);
    }
  }

  @Override
  public long size() throws IOException {
    boolean interrupted = Interrupts.clearFlag();
    try {
      return delegate.size();
    } finally {
      Interrupts.restoreFlag(interrupted);
    }
  }

  @Override
  protected void implTruncate(long size) throws IOException {
    boolean interrupted = Interrupts.clearFlag();
    try {
      delegate.truncate(size);
    } finally {
      Interrupts.restoreFlag(interrupted);
    }
  }

  @Override
  public void force(boolean metaData) throws IOException {
    boolean interrupted = Interrupts.clearFlag();
    try {
      delegate.force(metaData);
    } finally {
      Interrupts.restoreFlag(interrupted);
    }
  }

  @Override
  protected void implCloseChannel() throws IOException {
    delegate.close();
  }

  @Override
  public String toString() {
    return delegate.toString();
  }
}
