package io.leafchain.core.file;

import io.leafchain.core.file.PageFileException.Reason;
import io.leafchain.core.store.PageStore;
import java.util.ArrayList;
import java.util.List;

/**
 * The three copies of the header at the start of the file. The newest valid one is used.
 *
 * <p>A commit overwrites the first two and syncs, so an acknowledged commit has two durable copies
 * and the loss of one cannot restore an older commit. The third, the spare, holds the previous
 * commit meanwhile, in case a power failure tears both writes. It is updated afterwards.
 */
final class RedundantHeader {
  /** Each copy has a separate disk block, so that writing one cannot tear another. */
  static final int COPY_STRIDE = 4096;

  static final int COPY_COUNT = 3;

  /** The file offset of the first block, after the copies. */
  static final int END_OFFSET = COPY_COUNT * COPY_STRIDE;

  private static final int SPARE_COPY = 2;

  private final BlockDevice device;

  RedundantHeader(BlockDevice device) {
    this.device = device;
  }

  /**
   * Returns the newest header, or initializes a file that is new or whose creation was interrupted.
   */
  Header openOrCreate(int pageSizeIfNew) {
    Header initialHeader = Header.ofEmptyFile(pageSizeIfNew);
    if (!isUninitialized(initialHeader.encode())) {
      return readNewestHeader();
    }
    // Sync the length first, so that a partially created file is distinct from a truncated one.
    device.setLength(END_OFFSET);
    device.sync();
    commitHeader(initialHeader);
    writeSpare(initialHeader);
    return initialHeader;
  }

  /** Whether the file is empty, or contains only zeros and parts of {@code initialHeader}. */
  private boolean isUninitialized(byte[] initialHeader) {
    long length = device.getLength();
    if (length != END_OFFSET) {
      return length == 0;
    }
    byte[] bytes = device.read(0, END_OFFSET);
    for (int i = 0; i < END_OFFSET; i++) {
      int offset = i % COPY_STRIDE;
      if (bytes[i] != 0 && (offset >= initialHeader.length || bytes[i] != initialHeader[offset])) {
        return false;
      }
    }
    return true;
  }

  private Header readNewestHeader() {
    Header newest = null;
    byte[] firstWithMagic = null;
    for (int copyIndex = 0; copyIndex < COPY_COUNT; copyIndex++) {
      byte[] bytes = readCopy(copyIndex);
      if (Header.isValid(bytes)) {
        checkFormatVersion(bytes);
      }
      if (Header.hasMagic(bytes) && firstWithMagic == null) {
        firstWithMagic = bytes;
      }
      Header header = Header.decode(bytes);
      if (header != null && (newest == null || header.commitNumber() > newest.commitNumber())) {
        newest = header;
      }
    }
    if (firstWithMagic == null) {
      throw new PageFileException(
          Reason.FOREIGN, device.getName() + " is not a Leafchain page file");
    }
    if (newest == null) {
      checkFormatVersion(firstWithMagic);
      throw PageFileException.createCorruptionException(
          device.getName(), "no copy of its header is intact");
    }
    if (device.getLength() < END_OFFSET) {
      throw PageFileException.createCorruptionException(
          device.getName(), "it is cut short inside its header");
    }
    try {
      PageStore.checkPageSize(newest.pageSize());
    } catch (IllegalArgumentException e) {
      throw PageFileException.createCorruptionException(
          device.getName(), "its page size is " + newest.pageSize());
    }
    return newest;
  }

  private void checkFormatVersion(byte[] header) {
    int version = Header.readFormatVersion(header);
    if (version > Header.FORMAT_VERSION) {
      throw new PageFileException(
          Reason.NEWER_FORMAT,
          "%s has format version %d, and this Leafchain reads only version %d: use a newer one"
              .formatted(device.getName(), version, Header.FORMAT_VERSION));
    }
  }

  /** Makes {@code header} durable in every copy, before any block of older commits is reused. */
  void synchronizeCopies(Header header) {
    device.sync();
    List<Integer> writeOrder = new ArrayList<>();
    boolean allCurrent = true;
    for (int copyIndex = 0; copyIndex < COPY_COUNT; copyIndex++) {
      boolean isCurrent = header.equals(Header.decode(readCopy(copyIndex)));
      writeOrder.add(isCurrent ? writeOrder.size() : 0, copyIndex);
      allCurrent &= isCurrent;
    }
    if (!allCurrent) {
      // Rewrite current copies too: after a failed sync they may be only in the OS page cache.
      for (int copyIndex : writeOrder) {
        writeCopy(copyIndex, header);
        device.sync();
      }
    }
  }

  /** The commit point. The spare and all blocks reachable from {@code header} must be durable. */
  void commitHeader(Header header) {
    writeCopy(0, header);
    writeCopy(1, header);
    device.sync();
  }

  void writeSpare(Header header) {
    writeCopy(SPARE_COPY, header);
  }

  private byte[] readCopy(int copyIndex) {
    return device.read((long) copyIndex * COPY_STRIDE, Header.BYTES);
  }

  private void writeCopy(int copyIndex, Header header) {
    device.write((long) copyIndex * COPY_STRIDE, header.encode());
  }
}
