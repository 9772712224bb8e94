package io.leafchain.cli.database;

import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.script.Dialect;
import io.leafchain.cli.script.Script;
import io.leafchain.cli.terminal.Progress;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import picocli.CommandLine;

/** An in-memory database that a script was run on, and the notes that it printed. */
record LoadedScript(Connection connection, String notes) implements AutoCloseable {
  static LoadedScript load(Path file, String mode) throws SQLException, IOException {
    Dialect dialect = CommandLine.populateCommand(new Dialect(), "--mode", mode);
    StringWriter notes = new StringWriter();
    Connection connection =
        new Credentials()
            .connect(dialect.configureNewDatabase(DatabaseUrl.newH2InMemory().withEngine()));
    try {
      Script.of(file, null, dialect, Progress.create(new PrintWriter(notes)))
          .run(connection, sql -> sql);
    } catch (RuntimeException e) {
      connection.close();
      throw e;
    }
    connection.setAutoCommit(false);
    return new LoadedScript(connection, notes.toString());
  }

  /** Executes statements and rolls them back. Returns the last one's rows as CSV, if it has any. */
  String executeAndRollBack(String... statements) throws SQLException, IOException {
    StringWriter csv = new StringWriter();
    try (Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
      ResultSet rows = statement.getResultSet();
      if (rows != null) {
        CsvPrinter.print(rows, csv);
      }
    } finally {
      connection.rollback();
    }
    return csv.toString().replaceFirst(".*\n", "").strip();
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
