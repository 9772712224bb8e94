package io.leafchain.core.file;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** An in-memory disk that simulates power failures, a full disk, failed syncs and lost writes. */
final class SimulatedDisk implements BlockDevice {
  /**
   * A write at {@code position} or, if {@code bytes} is null, a change of the length to {@code
   * position}.
   */
  @SuppressWarnings("ArrayRecordComponent") // Changes are never compared.
  private record Change(int position, byte[] bytes) {
    byte[] applyTo(byte[] image) {
      if (bytes == null) {
        return Arrays.copyOf(image, position);
      }
      int endOffset = position + bytes.length;
      byte[] result = endOffset > image.length ? Arrays.copyOf(image, endOffset) : image;
      System.arraycopy(bytes, 0, result, position, bytes.length);
      return result;
    }

    /** Returns a prefix or a suffix of this write, or a write of random bytes to the same range. */
    Change createTornWrite(Random random) {
      if (bytes == null) {
        return this;
      }
      int splitOffset = random.nextInt(bytes.length);
      return switch (random.nextInt(3)) {
        case 0 -> new Change(position, Arrays.copyOf(bytes, splitOffset));
        case 1 ->
            new Change(
                position + splitOffset, Arrays.copyOfRange(bytes, splitOffset, bytes.length));
        default -> new Change(position, createRandomBytes(random));
      };
    }

    /**
     * Returns zeros for the header of commit 0: it overwrites zeros, so tearing it leaves only its
     * own bytes and zeros.
     */
    private byte[] createRandomBytes(Random random) {
      byte[] randomBytes = new byte[bytes.length];
      Header header = bytes.length == Header.BYTES ? Header.decode(bytes) : null;
      if (header == null || header.commitNumber() > 0) {
        random.nextBytes(randomBytes);
      }
      return randomBytes;
    }
  }

  private byte[] visibleImage;
  private byte[] durableImage;
  private final List<Change> unsyncedChanges = new ArrayList<>();

  /** Runs after each write or change of length, and before each sync. */
  Runnable stepHook = () -> {};

  Runnable syncHook = () -> {};

  /** Runs before each read, and may throw. */
  volatile Runnable readHook = () -> {};

  int readCount;
  long capacityBytes = Long.MAX_VALUE;
  int syncCount;
  int writeCount;
  long bytesWritten;

  /**
   * The index of the sync that fails. As on Linux, its writes stay readable but never become
   * durable.
   */
  int failingSyncIndex = -1;

  /** The index of the write that is acknowledged but discarded. */
  int lostWriteIndex = -1;

  /** The index of the write whose offset is one page too low. */
  int misdirectedWriteIndex = -1;

  SimulatedDisk() {
    this(new byte[0]);
  }

  SimulatedDisk(byte[] image) {
    visibleImage = image.clone();
    durableImage = image.clone();
  }

  /** Returns the content that another process would read now. */
  byte[] getVisibleImage() {
    return visibleImage.clone();
  }

  /** Returns the content after a power failure that loses all unsynced writes. */
  byte[] getDurableImage() {
    return durableImage.clone();
  }

  /**
   * Returns a possible content after a power failure: unsynced writes are lost, torn and reordered.
   */
  byte[] simulatePowerFailure(Random random) {
    List<Change> changes = new ArrayList<>(unsyncedChanges);
    Collections.shuffle(changes, random);
    byte[] image = durableImage.clone();
    double persistProbability = random.nextDouble();
    for (Change change : changes) {
      if (random.nextDouble() < persistProbability) {
        image = change.applyTo(image);
      } else if (random.nextBoolean()) {
        image = change.createTornWrite(random).applyTo(image);
      }
    }
    return image;
  }

  @Override
  public String getName() {
    return "simulated.lc";
  }

  @Override
  public long getLength() {
    return visibleImage.length;
  }

  @Override
  public void setLength(long length) {
    checkCapacity(length);
    applyChange(new Change((int) length, null));
  }

  @Override
  public byte[] read(long position, int length) {
    readCount++;
    readHook.run();
    return position > visibleImage.length
        ? new byte[length]
        : Arrays.copyOfRange(visibleImage, (int) position, (int) position + length);
  }

  @Override
  public void write(long position, byte[] bytes) {
    int writeIndex = writeCount++;
    bytesWritten += bytes.length;
    if (writeIndex == lostWriteIndex) {
      return;
    }
    int targetOffset =
        (int) (writeIndex == misdirectedWriteIndex ? Math.max(0, position - 256) : position);
    int writableBytes =
        (int) Math.min(bytes.length, Math.max(capacityBytes, getLength()) - targetOffset);
    if (writableBytes > 0) {
      applyChange(new Change(targetOffset, Arrays.copyOf(bytes, writableBytes)));
    }
    checkCapacity(targetOffset + bytes.length);
  }

  private void checkCapacity(long endOffset) {
    if (endOffset > Math.max(capacityBytes, getLength())) {
      throw PageFileException.fromIoException(
          "write to", getName(), new IOException("No space left on device"));
    }
  }

  private void applyChange(Change change) {
    visibleImage = change.applyTo(visibleImage);
    unsyncedChanges.add(change);
    stepHook.run();
  }

  @Override
  public void sync() {
    syncHook.run();
    stepHook.run();
    if (syncCount++ == failingSyncIndex) {
      unsyncedChanges.clear();
      throw PageFileException.fromIoException(
          "sync", getName(), new IOException("Input/output error"));
    }
    for (Change change : unsyncedChanges) {
      durableImage = change.applyTo(durableImage);
    }
    unsyncedChanges.clear();
  }

  @Override
  public void close() {}
}
