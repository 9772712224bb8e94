package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.rows.RowCache;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.h2.engine.SessionLocal;
import org.h2.table.Table;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Admission to and retention in the row cache. */
class RowCacheTest {
  @Test
  void fullCacheAdmitsRowsOfSmallTransactionButFewOfLargeTransaction(@TempDir Path directory) {
    try (Db db = new Db("jdbc:h2:" + directory.resolve("db") + ";CACHE_SIZE=1024" + Db.ENGINE)) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k INT UNIQUE, v INT)",
          "INSERT INTO t SELECT x, x, 0 FROM SYSTEM_RANGE(1, 20000)");
      RowCache cache = getRowCache(db);
      assertThat(countCachedRows(cache, 19_001, 20_000)).isLessThan(500);

      db.runSql("UPDATE t SET v = 1 WHERE id > 19950");
      assertThat(countCachedRows(cache, 19_951, 20_000)).isGreaterThan(25);
      assertThat(db.queryText("SELECT SUM(v) FROM t WHERE k > 19900")).isEqualTo("50");
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {0, -1000, 1 << 20})
  void rowsStayCachedAsTheTableGrows(long offset) {
    try (Db db = Db.openInMemory(Db.ENGINE)) {
      db.runSql("CREATE TABLE t(id BIGINT PRIMARY KEY, k INT UNIQUE)");
      for (int firstId = 1; firstId < 1000; firstId += 10) {
        db.runSql(
            "INSERT INTO t SELECT x + %d, x FROM SYSTEM_RANGE(%d, %d)"
                .formatted(offset, firstId, firstId + 9));
      }
      long cachedRowCount = countCachedRows(getRowCache(db), offset + 1, offset + 1000);
      // Ids that cross a multiple of the capacity can collide in a slot.
      assertThat(cachedRowCount).isBetween(offset < 0 ? 900L : 1000L, 1000L);
      assertThat(db.queryText("SELECT id FROM t WHERE k = 3")).isEqualTo("" + (offset + 3));
    }
  }

  private static RowCache getRowCache(Db db) {
    SessionLocal session = db.getSession();
    Table table = session.getDatabase().getMainSchema().getTableOrView(session, "T");
    return ((LeafchainTable) table)
        .getLeafchainIndexes()
        .get(0)
        .getIndexTree()
        .getRowStore()
        .getCache();
  }

  private static long countCachedRows(RowCache cache, long firstId, long lastId) {
    return LongStream.rangeClosed(firstId, lastId)
        .filter(id -> RowCache.validateRow(cache.peekRow(id), id) != null)
        .count();
  }
}
