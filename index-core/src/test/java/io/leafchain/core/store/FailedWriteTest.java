package io.leafchain.core.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class FailedWriteTest {
  @Test
  void evictionDoesNotFlushPartiallyModifiedPagesOfFailedStore() {
    PageCache cache = new PageCache(() -> 0);
    RecordingPageStorage failedStorage = new RecordingPageStorage();
    CachedPageStore failedStore = new CachedPageStore(256, failedStorage, cache);
    long writeLockStamp = failedStore.getLatch().beginWrite();
    failedStore.addPage(new byte[256]);
    failedStore.getLatch().markFailed(new OutOfMemoryError());
    failedStore.getLatch().endWrite(writeLockStamp);

    RecordingPageStorage validStorage = new RecordingPageStorage();
    CachedPageStore validStore = new CachedPageStore(256, validStorage, cache);
    writeLockStamp = validStore.getLatch().beginWrite();
    validStore.addPage(new byte[256]);
    validStore.getLatch().endWrite(writeLockStamp);
    validStore.writeBackPages();

    assertThat(validStorage.writtenPageIds).containsExactly(1);
    assertThat(failedStorage.writtenPageIds).isEmpty();
  }

  private static final class RecordingPageStorage implements PageStorage {
    final List<Integer> writtenPageIds = new ArrayList<>();

    @Override
    public int allocatePageId() {
      return 1;
    }

    @Override
    public byte[] loadPage(int pageId) {
      throw new IllegalStateException("No page " + pageId);
    }

    @Override
    public void writePage(int pageId, byte[] page) {
      writtenPageIds.add(pageId);
    }

    @Override
    public void releasePage(int pageId) {}
  }
}
