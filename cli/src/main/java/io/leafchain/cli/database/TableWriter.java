package io.leafchain.cli.database;

import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.csv.Column;
import io.leafchain.cli.csv.IdentifierNormalizer;
import io.leafchain.cli.csv.TableData;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.UserError;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Creates a table and inserts rows in batches of bounded size, on either engine. */
public final class TableWriter {
  private static final int BATCH_ROWS = 5_000;
  private static final int BATCH_BYTES = 4 << 20;
  private static final int BYTES_PER_VALUE = 48;
  private static final Pattern FAILED_ENTRY = Pattern.compile(" \\(entry (\\d+) of the batch\\)$");

  private final Connection connection;
  private final boolean isH2;
  private final boolean storesUpperCase;
  private final Progress progress;

  public TableWriter(Connection connection, Progress progress) throws SQLException {
    this.connection = connection;
    this.progress = progress;
    storesUpperCase = connection.getMetaData().storesUpperCaseIdentifiers();
    isH2 = connection.getMetaData().getURL().startsWith(DatabaseUrl.H2_PREFIX);
  }

  /** {@code name} as this database stores an unquoted identifier. H2 can be set to lower case. */
  public String toStoredName(String name) {
    return storesUpperCase ? IdentifierNormalizer.toStoredName(name) : name;
  }

  public List<String> getStoredColumnNames(TableData data) {
    return data.columns().stream().map(column -> toStoredName(column.name())).toList();
  }

  /** Creates {@code table} and inserts {@code data}. Each batch is committed. */
  public void loadTable(String table, TableData data) throws SQLException {
    createTable(table, data);
    insertRows(table, getStoredColumnNames(data), data);
  }

  private void createTable(String table, TableData data) throws SQLException {
    for (Column column : data.columns()) {
      if (!isH2 && !column.fitsCalcite()) {
        throw new UserError(
            "%s: column %s has more digits than Calcite holds. --text %s keeps them."
                .formatted(data.getSourceName(), column, column.name()));
      }
    }
    execute(
        data.columns().stream()
            .map(column -> Token.quote(toStoredName(column.name())) + " " + column.getSqlType())
            .collect(Collectors.joining(", ", "CREATE TABLE " + Token.quote(table) + " (", ")")));
  }

  /** Inserts every row. In auto-commit mode each batch is committed; otherwise none is. */
  void insertRows(String table, List<String> columns, TableData data) throws SQLException {
    String sql =
        "INSERT INTO %s (%s) VALUES (%s)"
            .formatted(
                Token.quote(table),
                columns.stream().map(Token::quote).collect(Collectors.joining(", ")),
                String.join(", ", Collections.nCopies(columns.size(), "?")));
    progress.startTask("Loading " + data.getSourceName());
    // H2 would commit each row of a batch separately.
    boolean commitBatches = isH2 && connection.getAutoCommit();
    if (commitBatches) {
      connection.setAutoCommit(false);
    }
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      Batch batch = new Batch(statement, data, commitBatches);
      data.forEachRow(batch);
      batch.flush();
    } finally {
      if (commitBatches && !connection.isClosed()) {
        connection.setAutoCommit(true);
      }
    }
  }

  public void execute(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  private final class Batch implements TableData.Sink {
    private final PreparedStatement statement;
    private final TableData data;
    private final boolean commitOnFlush;
    private final List<Long> lineNumbers = new ArrayList<>();
    private long bytes;
    private long insertedRowCount;

    Batch(PreparedStatement statement, TableData data, boolean commitOnFlush) {
      this.statement = statement;
      this.data = data;
      this.commitOnFlush = commitOnFlush;
    }

    @Override
    public void accept(long line, @Nullable Object[] values) throws SQLException {
      for (int i = 0; i < values.length; i++) {
        statement.setObject(i + 1, values[i]);
        bytes += BYTES_PER_VALUE + (values[i] instanceof String text ? 2L * text.length() : 0);
      }
      statement.addBatch();
      lineNumbers.add(line);
      if (lineNumbers.size() == BATCH_ROWS || bytes > BATCH_BYTES) {
        flush();
      }
    }

    void flush() throws SQLException {
      if (lineNumbers.isEmpty()) {
        return;
      }
      try {
        statement.executeBatch();
      } catch (SQLException e) {
        String reason = FAILED_ENTRY.matcher(SqlErrors.getMessage(e)).replaceFirst("");
        throw new UserError(
            data.getSourceName() + ", " + formatFailureLocation(e) + ": " + reason, e);
      }
      if (commitOnFlush) {
        connection.commit();
      }
      insertedRowCount += lineNumbers.size();
      progress.updateProgress(insertedRowCount, data.rowCount());
      lineNumbers.clear();
      bytes = 0;
    }

    /**
     * H2 marks the failed batch entries. Leafchain's driver rolls back all, and names the failed
     * one.
     */
    private String formatFailureLocation(SQLException failure) {
      Matcher entryMatcher = FAILED_ENTRY.matcher(String.valueOf(failure.getMessage()));
      if (!isH2 && entryMatcher.find()) {
        return "line " + lineNumbers.get(Integer.parseInt(entryMatcher.group(1)) - 1);
      }
      if (isH2 && failure instanceof BatchUpdateException batch) {
        int[] counts = batch.getUpdateCounts();
        for (int i = 0; i < counts.length; i++) {
          if (counts[i] == Statement.EXECUTE_FAILED) {
            return "line " + lineNumbers.get(i);
          }
        }
      }
      return "lines " + lineNumbers.get(0) + " to " + lineNumbers.get(lineNumbers.size() - 1);
    }
  }
}
