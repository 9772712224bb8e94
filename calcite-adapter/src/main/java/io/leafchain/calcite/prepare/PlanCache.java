package io.leafchain.calcite.prepare;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An LRU cache of prepared statements, so that repeated SQL is not recompiled. */
final class PlanCache {
  private static final int MAX_STATEMENTS = 256;

  /** A plan grows with its text, so this bounds the memory that one statement takes. */
  private static final int MAX_SQL_LENGTH = 20_000;

  /** SQL text, and the session state that determines its semantics. */
  record Key(String sql, String settings, List<String> schema) {}

  private final Cache<Key, PreparedSql> statements =
      CacheBuilder.newBuilder()
          .concurrencyLevel(1)
          .maximumSize(MAX_STATEMENTS)
          .softValues()
          .build();

  @Nullable PreparedSql get(Key key) {
    return statements.getIfPresent(key);
  }

  void putIfCacheable(Key key, PreparedSql prepared) {
    if (prepared.cacheable && key.sql().length() <= MAX_SQL_LENGTH) {
      statements.put(key, prepared);
    }
  }
}
