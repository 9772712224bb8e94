package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Properties;
import org.junit.jupiter.api.Test;

/** Subqueries and windows over the tables and views of another adapter. */
class ForeignSubqueryTest {
  private static final String MODEL =
      """
      inline:{version: '1.0', schemas: [{name: 'ERP', type: 'jdbc', jdbcUrl: 'jdbc:h2:mem:foreignSubquery', jdbcSchema: 'PUBLIC'},
        {name: 'REPORT', tables: [{name: 'LAST_BILL', type: 'view',
          sql: 'SELECT * FROM erp.bill b WHERE due = (SELECT MAX(due) FROM erp.bill WHERE client = b.client)'}]}]}\
      """;

  @Test
  void outerValuesReachJdbcTablesAndModelViews() throws SQLException {
    Properties properties = new Properties();
    properties.put("model", MODEL);
    try (TestConnection erp =
        new TestConnection(DriverManager.getConnection("jdbc:h2:mem:foreignSubquery"))) {
      erp.executeAll(
          "CREATE TABLE bill(id INT, client INT, due DATE)",
          "INSERT INTO bill VALUES (1, 1, DATE '2024-01-01'), (2, 1, DATE '2024-02-01'), (3, 2, DATE '2024-01-01')");
      try (TestConnection db =
          new TestConnection(DriverManager.getConnection("jdbc:leafchain:mem:", properties))) {
        db.executeAll(
            "CREATE TABLE t(id INT PRIMARY KEY, d DATE)",
            "INSERT INTO t VALUES (1, DATE '2024-01-01'), (2, DATE '2024-02-01')");
        assertThat(
                db.queryText(
                    "SELECT (SELECT COUNT(*) FROM erp.bill WHERE due = t.d), (SELECT MIN(id) FROM erp.bill WHERE due > t.d) FROM t ORDER BY id"))
            .isEqualTo("2,2;1,null");
        assertThat(
                db.queryText(
                    "SELECT id FROM erp.bill b WHERE NOT EXISTS (SELECT 1 FROM t WHERE t.id = b.id AND t.d = b.due) OR id IN (SELECT id + 1 FROM t) ORDER BY id"))
            .isEqualTo("2;3");
        assertThat(
                db.queryText(
                    "SELECT id, RANK() OVER (ORDER BY due) FROM report.last_bill ORDER BY id"))
            .isEqualTo("2,2;3,1");
        assertThat(
                db.queryText(
                    "SELECT (SELECT id FROM report.last_bill WHERE client = t.id) FROM t ORDER BY id"))
            .isEqualTo("2;3");
        assertThat(
                db.queryText(
                    "SELECT COUNT(*) FROM erp.bill a JOIN erp.bill b ON a.client = b.client WHERE a.id IN (SELECT client FROM erp.bill WHERE id > ?)",
                    1))
            .isEqualTo("4");
      }
    }
  }
}
