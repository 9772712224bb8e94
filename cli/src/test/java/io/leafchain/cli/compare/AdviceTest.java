package io.leafchain.cli.compare;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.compare.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The reported reasons for a full table scan, and the suggested indexes. */
class AdviceTest {
  private static final String SHOP_SCRIPT =
      """
      CREATE TABLE customers (id INT PRIMARY KEY, name VARCHAR, city VARCHAR, größe INT);
      INSERT INTO customers SELECT X, 'name' || X, 'city' || MOD(X, 20), X FROM SYSTEM_RANGE(1, 200);
      CREATE INDEX ix_name ON customers (name);
      CREATE TABLE orders (id INT PRIMARY KEY, buyer INT, amount INT, "Note" VARCHAR);
      INSERT INTO orders SELECT X, MOD(X, 200) + 1, X, 'n' || X FROM SYSTEM_RANGE(1, 2000);
      CREATE VIEW large AS SELECT * FROM orders WHERE id <> 5;
      """;

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          * FROM customers WHERE city = 'city3'          | no index on customers.city | customers (city)
          * FROM customers WHERE größe = 3               | no index on customers.grösse | customers (grösse)
          * FROM customers WHERE name LIKE '%e5'         | leading wildcard           |
          * FROM customers WHERE UPPER(name) = 'NAME5'   | a function (UPPER) is around customers.name | customers (upper_name)
          * FROM customers WHERE id + 1 = 5              | a function (+) is around customers.id | customers (id_1)
          * FROM orders WHERE amount = 7 OR buyer = 9    | no index on orders.buyer   | orders (buyer)
          * FROM customers WHERE name <> 'name5'         | gives no range             |
          * FROM customers                               | no condition on customers  |
          * FROM orders WHERE amount > 0                 | did not halve              |
          * FROM orders WHERE amount > 1000 AND buyer = 5 | no index on orders.buyer  | orders (buyer, amount)
          id FROM orders ORDER BY amount DESC LIMIT 3    | no index on orders.amount  | orders (amount DESC)
          * FROM orders ORDER BY amount, buyer LIMIT 3   | no index on orders.amount  | orders (amount, buyer)
          MAX(amount) FROM orders                        | no index on orders.amount  | orders (amount)
          * FROM large WHERE "Note" = 'n7'               | no index on orders."Note"  | orders ("Note")
          o.id FROM customers c JOIN orders o ON o.buyer = c.id WHERE c.name = 'name7' | no index on orders.buyer | orders (buyer)
          * FROM customers WHERE id IN (SELECT buyer FROM orders WHERE amount = 9) | no index on orders.amount | orders (amount)
          """)
  void explainsFullScanAndSuggestsIndex(String select, String expectedReason, String expectedIndex)
      throws IOException {
    Report.QueryResult result = compareQuery(SHOP_SCRIPT, "SELECT " + select);
    assertThat(result.reasons()).anySatisfy(text -> assertThat(text).contains(expectedReason));
    if (expectedIndex == null) {
      assertThat(result.suggestions()).isEmpty();
      return;
    }
    assertThat(result.suggestions()).hasSize(1);
    Report.Suggestion suggestion = result.suggestions().get(0);
    assertThat(suggestion.sql()).endsWith(" ON " + expectedIndex);
    Report.QueryResult resultWithIndex =
        compareQuery(SHOP_SCRIPT + suggestion.sql(), "SELECT " + select);
    assertThat(resultWithIndex.reasons()).isEmpty();
    assertThat(resultWithIndex.runs().get(1).rowsScanned()).isEqualTo(suggestion.rowsScanned());
  }

  @Test
  void doesNotReportUnfilteredCountAsFullScan() throws IOException {
    assertThat(
            CompareRunner.runCompare(
                    writeScript(SHOP_SCRIPT), "--query", "SELECT COUNT(*) FROM orders")
                .stdout())
        .contains("Served by direct lookup")
        .doesNotContain("Full scan");
  }

  @Test
  void candidateIndexIsNotUsedByNextQuery() throws IOException {
    String sql = "SELECT * FROM orders WHERE amount = 5";
    Report report =
        CompareRunner.runAndParseReport(
            0, writeScript(SHOP_SCRIPT), "--query", sql, "--query", sql);
    assertThat(report.queries().get(1).runs()).allMatch(run -> run.indexes().isEmpty());
  }

  @Test
  void reportsLineNumberOfScriptError() throws IOException {
    assertThat(
            CompareRunner.runCompare(
                    writeScript(SHOP_SCRIPT + "\nINSERT INTO nowhere VALUES (1);"),
                    "--query",
                    "SELECT 1")
                .stderr())
        .contains("shop.sql, line 8", "NOWHERE");
  }

  private Report.QueryResult compareQuery(String script, String sql) throws IOException {
    return CompareRunner.runAndParseReport(0, writeScript(script), "--query", sql).queries().get(0);
  }

  private Path writeScript(String text) throws IOException {
    return Files.writeString(directory.resolve("shop.sql"), text);
  }
}
