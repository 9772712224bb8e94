package io.leafchain.bench.workload;

import static java.util.Objects.requireNonNull;

import io.trino.tpch.TpchTable;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A TPC-H query, read from the generator's jar and rewritten to SQL that every engine accepts. */
public final class TpchQuery {
  /** The queries are numbered from 1 to this. */
  public static final int QUERY_COUNT = 22;

  private static final Pattern DATE_SUM =
      Pattern.compile("(?i)DATE '([\\d-]+)' ([+-]) INTERVAL '(\\d+)' (DAY|MONTH|YEAR)");
  private static final Pattern DECIMAL_SUM =
      Pattern.compile("decimal '([\\d.]+)' ([+-]) decimal '([\\d.]+)'");
  private static final Pattern VIEW =
      Pattern.compile("CREATE OR REPLACE VIEW revenue AS (.*?);(.*);");

  private final String sql;
  private int runCount;

  /** With {@code datesAsText}, the query is rewritten for SQLite, which has no date type. */
  public TpchQuery(int queryNumber, boolean datesAsText) throws IOException {
    String queryText;
    try (InputStream in = TpchTable.class.getResourceAsStream("queries/q" + queryNumber + ".sql")) {
      queryText = new String(requireNonNull(in).readAllBytes(), StandardCharsets.UTF_8);
    }
    queryText =
        queryText
            .replaceAll("--.*", "")
            .replaceAll("\\s+", " ")
            .replaceAll("date\\(('[\\d-]+')\\)", "DATE $1")
            .replaceAll("\\bvalue\\b", "total_value")
            .replace("count(o_orderkey)", "count(o_orderkey) AS c_count")
            .replace("c_orders (c_custkey, c_count)", "c_orders");
    queryText = DATE_SUM.matcher(queryText).replaceAll(TpchQuery::addDates);
    queryText = DECIMAL_SUM.matcher(queryText).replaceAll(TpchQuery::addDecimals);
    queryText =
        VIEW.matcher(queryText)
            .replaceAll(viewMatch ->
                viewMatch
                    .group(2)
                    .replaceAll("\\brevenue\\b", "(" + viewMatch.group(1) + ") AS revenue"));
    if (datesAsText) {
      queryText =
          queryText
              .replace("DATE '", "'")
              .replaceAll("extract\\(YEAR FROM (\\w+)\\)", "CAST(substr($1, 1, 4) AS INTEGER)");
    }
    this.sql = queryText;
  }

  /**
   * Executes the query, and returns a digest of its rows, or empty if it exceeded {@code timeout}.
   */
  public OptionalLong executeOnce(Connection connection, Duration timeout) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      CompletableFuture<Boolean> timedOut =
          new CompletableFuture<Boolean>()
              .completeOnTimeout(true, timeout.toMillis(), TimeUnit.MILLISECONDS);
      CompletableFuture<?> cancellation =
          timedOut.thenAccept(isTimedOut -> cancelIfTimedOut(isTimedOut, statement));
      // The unique comment prevents H2 from reusing the result of the previous execution.
      try (ResultSet rows = statement.executeQuery(sql + " /* run " + ++runCount + " */")) {
        long digest = 0;
        int columnCount = rows.getMetaData().getColumnCount();
        while (rows.next()) {
          for (int column = 1; column <= columnCount; column++) {
            digest = 31 * digest + hashValue(rows.getObject(column));
          }
        }
        return timedOut.complete(false) ? OptionalLong.of(digest) : OptionalLong.empty();
      } catch (SQLException e) {
        if (timedOut.complete(false)) {
          throw e;
        }
        return OptionalLong.empty();
      } finally {
        timedOut.complete(false);
        cancellation.join();
      }
    }
  }

  private static void cancelIfTimedOut(boolean timedOut, Statement statement) {
    try {
      if (timedOut) {
        statement.cancel();
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /**
   * SQLite computes in doubles, so a number is rounded to seven significant digits. The factor
   * {@code 1 + 1e-11} makes a decimal that ends in 5 and its double round in the same direction.
   */
  private static long hashValue(@Nullable Object value) {
    if (value instanceof Number number) {
      BigDecimal rounded = new BigDecimal(number.doubleValue() * (1 + 1e-11), new MathContext(7));
      return Double.hashCode(rounded.doubleValue());
    }
    return String.valueOf(value).hashCode();
  }

  private static String addDates(MatchResult match) {
    ChronoUnit unit = ChronoUnit.valueOf(match.group(4) + "S");
    long amount = Long.parseLong(match.group(2) + match.group(3));
    return "DATE '" + LocalDate.parse(match.group(1)).plus(amount, unit) + "'";
  }

  private static String addDecimals(MatchResult match) {
    return new BigDecimal(match.group(1))
        .add(new BigDecimal(match.group(2) + match.group(3)))
        .toString();
  }
}
