package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class ExplainFilterTest {
  @Test
  void explainShowsResidualRangesAndInLists() throws SQLException {
    try (TestConnection db =
        TestConnection.openInMemory().executeAll("CREATE TABLE t (n BIGINT, s VARCHAR)")) {
      assertThat(db.readRows("EXPLAIN PLAN FOR SELECT * FROM t WHERE n BETWEEN 1 AND 5").get(0))
          .contains("filter=[>=(N, 1) AND <=(N, 5)]");
      assertThat(db.readRows("EXPLAIN PLAN FOR SELECT * FROM t WHERE s = 'a' OR s = 'bc'").get(0))
          .contains("filter=[OR(=(S, 'a'), =(S, 'bc'))]");
    }
  }
}
