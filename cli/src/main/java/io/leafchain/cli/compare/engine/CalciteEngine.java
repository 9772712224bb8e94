package io.leafchain.cli.compare.engine;

import io.leafchain.calcite.LeafchainConnection;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.csv.TableData;
import io.leafchain.cli.database.IndexStatistics;
import io.leafchain.cli.database.TableWriter;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.terminal.Progress;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.calcite.sql.parser.SqlAbstractParserImpl;
import org.apache.calcite.sql.parser.SqlParser;

/** Leafchain's Calcite driver, with or without indexes. */
public final class CalciteEngine extends Engine {
  private final List<String> indexNames = new ArrayList<>();
  private final Set<String> reservedNames = new HashSet<>();

  public CalciteEngine(EngineKind kind, Connection connection) {
    super(kind, connection);
  }

  public void loadTable(H2Catalog.Table table, TableData data, Progress progress)
      throws SQLException {
    TableWriter writer = new TableWriter(getConnection(), progress);
    writer.loadTable(table.name(), data);
    SqlAbstractParserImpl.Metadata grammar = SqlParser.create("").getMetadata();
    Stream.concat(Stream.of(table.name()), writer.getStoredColumnNames(data).stream())
        .filter(grammar::isReservedWord)
        .forEach(reservedNames::add);
  }

  public Report.IndexBuild buildIndex(H2Catalog.Index index) throws SQLException {
    long nanos = execute(index.getCreateSql(index.name(), false));
    indexNames.add(index.name());
    IndexStatistics statistics = findIndexStatistics(index.table().name(), index.name());
    return new Report.IndexBuild(
        getKind().toString(),
        index.name(),
        index.getDescription(),
        nanos,
        statistics == null ? null : statistics.bytes(),
        false,
        statistics);
  }

  @Override
  public Plan getPlan(String sql) throws SQLException {
    LeafchainConnection leafchainConnection = getConnection().unwrap(LeafchainConnection.class);
    String planText = queryFirstValue("EXPLAIN PLAN FOR " + sql).strip();
    long entriesScannedBefore = leafchainConnection.entriesScanned();
    try (QueryTimer timer = createTimer(sql)) {
      timer.run();
    }
    List<String> usedIndexes =
        indexNames.stream().filter(name -> isIndexUsed(name, planText)).toList();
    return new Plan(
        planText, leafchainConnection.entriesScanned() - entriesScannedBefore, usedIndexes);
  }

  /** A full index scan does not count, as it may use the index only as a covering projection. */
  private static boolean isIndexUsed(String index, String plan) {
    return plan.lines()
        .filter(line -> line.matches(".*index=\\[([^]]*, )?" + Pattern.quote(index) + "[],].*"))
        .anyMatch(line ->
            !line.contains("ranges=[all]")
                || line.contains("fetch=[")
                || line.contains("summary=["));
  }

  /** Quotes identifiers that are reserved in Calcite but not in H2, such as DATE and LANGUAGE. */
  @Override
  public PreparedStatement prepare(String sql) throws SQLException {
    List<Token> tokens = Token.tokenizeWithoutComments(sql);
    StringBuilder quotedSql = new StringBuilder(sql);
    for (int i = tokens.size() - 1; i > 0; i--) {
      Token token = tokens.get(i);
      if (token.kind() == Token.Kind.WORD
          && reservedNames.contains(token.getName())
          && !isKeywordAt(tokens, i)) {
        quotedSql.replace(token.start(), token.getEnd(), Token.quote(token.getName()));
      }
    }
    return super.prepare(quotedSql.toString());
  }

  /** Whether the token at {@code index} is a function name, a literal's type or a CAST's type. */
  private static boolean isKeywordAt(List<Token> tokens, int index) {
    if (index + 1 == tokens.size()) {
      return false;
    }
    Token next = tokens.get(index + 1);
    return next.is("(")
        || next.kind() == Token.Kind.STRING
        || (tokens.get(index - 1).is("AS") && next.is(")"));
  }

  @Override
  public QueryTimer createTimer(String sql) throws SQLException {
    PreparedStatement statement = prepare(sql);
    return new QueryTimer() {
      @Override
      public long run() throws SQLException {
        return measureQueryNanos(statement);
      }

      @Override
      public void close() throws SQLException {
        statement.close();
      }
    };
  }
}
