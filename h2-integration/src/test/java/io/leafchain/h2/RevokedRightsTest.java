package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A statement that was prepared before a right was revoked fails at its next execution. */
@OnEveryH2
class RevokedRightsTest {
  private static final List<String> QUERIES =
      List.of("SELECT s FROM t WHERE s LIKE 'a%'", "SELECT s FROM t WHERE id > 0");

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "mem: | GRANT SELECT, INSERT ON t TO reader | REVOKE SELECT ON t FROM reader",
        "file: | GRANT SELECT, INSERT ON t TO reader | REVOKE SELECT ON t FROM reader",
        "mem: | GRANT SELECT ON t TO reader | REVOKE SELECT ON t FROM reader",
        "mem: | GRANT ALL ON SCHEMA public TO reader | REVOKE SELECT ON SCHEMA public FROM reader",
        "mem: | GRANT SELECT, DELETE ON t TO team | REVOKE SELECT ON t FROM team",
        "mem: | GRANT SELECT ON t TO team | REVOKE team FROM reader",
        "mem: | ALTER USER reader ADMIN TRUE | ALTER USER reader ADMIN FALSE"
      })
  void preparedQueryFailsAfterRevoke(String storage, String grant, String revoke)
      throws SQLException {
    String url = "jdbc:h2:" + storage + directory.resolve("db");
    try (Db admin = createSchema(url + Db.ENGINE, "").runSql(grant)) {
      assertRevoked(admin, url, revoke, QUERIES);
    }
  }

  @Test
  void likeQueryFailsAfterRevokeOnTableWithEngineClause() throws SQLException {
    String url = "jdbc:h2:mem:" + directory.resolve("db");
    try (Db admin = createSchema(url, " ENGINE \"io.leafchain.h2.LeafchainEngine\"")) {
      admin.runSql("GRANT SELECT, INSERT ON t TO reader");
      assertRevoked(admin, url, "REVOKE SELECT ON t FROM reader", QUERIES.subList(0, 1));
    }
  }

  private static Db createSchema(String url, String engineClause) {
    return new Db(url)
        .runSql(
            "CREATE TABLE t(id INT PRIMARY KEY, s VARCHAR UNIQUE)" + engineClause,
            "INSERT INTO t VALUES (1, 'abc')",
            "CREATE USER reader PASSWORD 'p'",
            "CREATE ROLE team",
            "GRANT team TO reader");
  }

  private static void assertRevoked(Db admin, String url, String revoke, List<String> queries)
      throws SQLException {
    try (var reader = DriverManager.getConnection(url, "reader", "p")) {
      List<PreparedStatement> statements = new ArrayList<>();
      for (String sql : queries) {
        statements.add(reader.prepareStatement(sql));
        assertThat(Db.executeStatement(statements.getLast())).containsExactly("abc");
      }
      admin.runSql(revoke, "INSERT INTO t VALUES (2, 'added')");
      for (PreparedStatement statement : statements) {
        assertThatThrownBy(statement::executeQuery).hasMessageContaining("Not enough rights");
      }
    }
  }
}
