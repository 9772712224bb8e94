package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.write.NdvCache;
import java.sql.SQLException;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.junit.jupiter.api.Test;

class NdvCacheTest {
  @Test
  void cachesSampleUntilEnoughRowsChange() throws SQLException {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k INT) AS SELECT x, x FROM SYSTEM_RANGE(1, 1600)",
          "CREATE INDEX ON t(k)");
      SessionLocal session = (SessionLocal) db.connection.unwrap(JdbcConnection.class).getSession();
      LeafchainTable table =
          (LeafchainTable) session.getDatabase().getMainSchema().getTableOrView(session, "T");
      NdvCache counts = table.getLeafchainIndexes().get(0).getIndexTree().getNdvCache();
      assertThat(counts.getDistinctCount(1, () -> 1)).isEqualTo(1);
      db.runSql("UPDATE t SET k = 0 WHERE id < 4");
      assertThat(counts.getDistinctCount(1, () -> 2)).isEqualTo(1);
      db.runSql("UPDATE t SET k = 0 WHERE id < 200");
      assertThat(counts.getDistinctCount(1, () -> 3)).isEqualTo(3);
      db.runSql("TRUNCATE TABLE t");
      assertThat(counts.getDistinctCount(1, () -> 4)).isEqualTo(4);
    }
  }
}
