package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.calcite.RandomSql.GeneratedStatement;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Random queries and writes have the same outcome through the driver as on H2 with no index. */
class H2DifferentialTest {
  @Test
  void randomStatementsMatchH2OnOneTable() throws SQLException {
    compareWithH2(0, 1, 60);
  }

  @Test
  @Tag("long")
  void randomStatementsMatchH2OnManyTables() throws SQLException {
    compareWithH2(Integer.getInteger("seed", 1), Integer.getInteger("tables", 30), 200);
  }

  private static void compareWithH2(int firstSeed, int tableCount, int statementCount)
      throws SQLException {
    List<String> differences = new ArrayList<>();
    Map<String, Integer> outcomeCounts = new TreeMap<>();
    for (int seed = firstSeed; seed < firstSeed + tableCount; seed++) {
      RandomSql generator = new RandomSql(seed);
      try (TestConnection leafchain =
              TestConnection.openInMemory().executeAll(RandomSql.CREATE_TABLE);
          TestConnection h2 =
              new TestConnection(DriverManager.getConnection("jdbc:h2:mem:;OPTIMIZE_OR=FALSE"))
                  .executeAll(RandomSql.CREATE_TABLE)) {
        leafchain.executeAll(generator.createIndexes().toArray(new String[0]));
        leafchain.connection.setAutoCommit(false);
        h2.connection.setAutoCommit(false);
        for (GeneratedStatement generated :
            Stream.concat(
                    generator.createRows(25).stream(),
                    Stream.generate(generator::createStatement).limit(statementCount))
                .toList()) {
          for (Object[] values : generated.parameterSets()) {
            List<String> expected = getOutcome(h2, generated.translateForH2(), values);
            List<String> actual = getOutcome(leafchain, generated, values);
            boolean outcomesMatch =
                expected.equals(actual)
                    || (isError(expected)
                        && isError(actual)
                        && expected.get(0).equals(actual.get(0)))
                    || isUnusedParameterRejected(expected, actual);
            outcomeCounts.merge(
                isError(expected) ? "refused" : expected.isEmpty() ? "empty" : "answered",
                1,
                Integer::sum);
            if (!outcomesMatch) {
              List<String> missingRows =
                  expected.stream().filter(row -> !actual.contains(row)).limit(2).toList();
              List<String> unexpectedRows =
                  actual.stream().filter(row -> !expected.contains(row)).limit(2).toList();
              differences.add(
                  "%nseed %d: %s with %s lacks %s, adds %s"
                      .formatted(
                          seed,
                          generated.sql(),
                          Arrays.deepToString(values),
                          missingRows,
                          unexpectedRows));
            }
            for (Connection connection : List.of(leafchain.connection, h2.connection)) {
              if (outcomesMatch) {
                connection.commit();
              } else {
                connection.rollback();
              }
            }
          }
        }
        leafchain.checkIndexes();
      }
    }
    System.out.println("Compared with H2: " + outcomeCounts);
    assertThat(differences).isEmpty();
    assertThat(outcomeCounts.get("answered"))
        .isGreaterThan(2 * (outcomeCounts.get("empty") + outcomeCounts.get("refused")));
  }

  /** The driver validates the parameter of a SET clause even if no row matches. */
  private static boolean isUnusedParameterRejected(List<String> expected, List<String> actual) {
    return expected.contains("0 changed")
        && isError(actual)
        && actual.get(1).contains("out of range for parameter");
  }

  private static boolean isError(List<String> outcome) {
    return !outcome.isEmpty() && outcome.get(0).startsWith("error");
  }

  /**
   * Returns a query's rows; a write's update count and all rows of the table; or an error's
   * SQLSTATE class and message.
   */
  private static List<String> getOutcome(
      TestConnection db, GeneratedStatement generated, Object[] values) {
    try (PreparedStatement statement = db.connection.prepareStatement(generated.sql());
        PreparedStatement selectAll = db.connection.prepareStatement("SELECT * FROM t")) {
      boolean isQuery = TestConnection.bindParameters(statement, values).execute();
      List<String> rows = readRows(isQuery ? statement.getResultSet() : selectAll.executeQuery());
      if (!isQuery) {
        rows.add(statement.getUpdateCount() + " changed");
      }
      return generated.ordered() ? rows : rows.stream().sorted().toList();
    } catch (SQLException e) {
      return List.of(
          "error " + e.getSQLState().substring(0, 2),
          e.getMessage().lines().findFirst().orElse(""));
    }
  }

  private static List<String> readRows(ResultSet result) throws SQLException {
    List<String> rows = new ArrayList<>();
    int columnCount = result.getMetaData().getColumnCount();
    while (result.next()) {
      StringJoiner row = new StringJoiner(",");
      for (int i = 1; i <= columnCount; i++) {
        row.add(formatValue(result.getObject(i)));
      }
      rows.add(row.toString());
    }
    return rows;
  }

  /** The scale of a quotient is implementation-defined, so numbers are rounded to five decimals. */
  private static String formatValue(Object value) {
    if (value instanceof Double || value instanceof Float) {
      return formatValue(new BigDecimal(((Number) value).doubleValue(), MathContext.DECIMAL64));
    } else if (value instanceof Number) {
      return new BigDecimal(value.toString())
          .setScale(5, RoundingMode.HALF_UP)
          .stripTrailingZeros()
          .toPlainString();
    }
    return value instanceof byte[] bytes
        ? HexFormat.of().formatHex(bytes)
        : value instanceof Time time
            ? new Timestamp(time.getTime()).toString()
            : String.valueOf(value);
  }
}
