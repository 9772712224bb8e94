package io.leafchain.core.tree;

import io.leafchain.core.store.ForwardingPageStore;
import io.leafchain.core.store.PageStore;
import java.util.ArrayList;
import java.util.List;

/**
 * A store wrapper that can undo the changes of one split or merge. Those read siblings between
 * writes, and on disk any read can fail. Undo reads nothing, as a dirty page stays on the heap
 * until the write lock is released.
 */
final class UndoLog extends ForwardingPageStore {
  /** A page and its two siblings and parent. Rarer, larger changes allocate their copies. */
  private static final int MAX_POOLED_BUFFERS = 4;

  private final List<Integer> editedIds = new ArrayList<>();

  /** The before-images of the edited pages, followed by reusable buffers. */
  private final List<byte[]> beforeImages = new ArrayList<>();

  private final List<Integer> addedIds = new ArrayList<>();
  private final List<Integer> freedIds = new ArrayList<>();

  UndoLog(PageStore store) {
    super(store);
  }

  @Override
  public byte[] editPage(int id) {
    byte[] page = super.editPage(id);
    if (!editedIds.contains(id) && !addedIds.contains(id)) {
      int imageIndex = editedIds.size();
      if (imageIndex < beforeImages.size() && beforeImages.get(imageIndex).length == page.length) {
        System.arraycopy(page, 0, beforeImages.get(imageIndex), 0, page.length);
      } else {
        beforeImages.add(imageIndex, page.clone());
      }
      editedIds.add(id);
    }
    return page;
  }

  @Override
  public int addPage(byte[] page) {
    int id = super.addPage(page);
    addedIds.add(id);
    return id;
  }

  @Override
  public void replacePage(int id, byte[] page) {
    editPage(id);
    super.replacePage(id, page);
  }

  /** Defers freeing the page until {@link #commitChanges}. */
  @Override
  public void freePage(int id) {
    freedIds.add(id);
  }

  void commitChanges() {
    freedIds.forEach(super::freePage);
    clearLog();
  }

  void undoChanges() {
    for (int i = 0; i < editedIds.size(); i++) {
      super.replacePage(editedIds.get(i), beforeImages.get(i).clone());
    }
    addedIds.forEach(super::freePage);
    clearLog();
  }

  /** Clears the log, without committing or undoing its changes. */
  void clearLog() {
    editedIds.clear();
    addedIds.clear();
    freedIds.clear();
    for (int i = beforeImages.size() - 1; i >= 0; i--) {
      if (i >= MAX_POOLED_BUFFERS || beforeImages.get(i).length != getPageSize()) {
        beforeImages.remove(i);
      }
    }
  }
}
