package io.leafchain.h2.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.store.PageCache;
import java.nio.file.Path;
import org.h2.mvstore.MVStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CacheBudgetTest {
  @Test
  void pageBudgetIsFifteenSixteenthsAndRowBudgetIsUnusedRemainder(@TempDir Path directory) {
    try (MVStore store =
        new MVStore.Builder().fileName(directory.resolve("db").toString()).cacheSize(16).open()) {
      CacheBudget pageBudget = CacheBudget.ofPages(store);
      CacheBudget rowBudget = CacheBudget.ofRows(store, new PageCache(pageBudget));
      assertThat(pageBudget.getAsLong()).isEqualTo(15L << 20);
      assertThat(rowBudget.getAsLong()).isEqualTo(16L << 20);
      store.setCacheSize(32 << 10);
      assertThat(pageBudget.getAsLong()).isEqualTo(30L << 20);
    }
  }
}
