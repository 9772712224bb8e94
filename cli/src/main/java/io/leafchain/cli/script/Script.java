package io.leafchain.cli.script;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.csv.CsvOptions;
import io.leafchain.cli.syntax.TokenSequence;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A file of SQL, which creates and fills tables in H2.
 *
 * @param hasRawBytes whether {@code file} is read byte by byte, for {@link RawBytes} to decode
 */
public record Script(TextFile file, boolean hasRawBytes, Dialect dialect, Progress progress) {
  /** The first statement in which mysqldump declares the charset of its output. */
  private static final Pattern MYSQLDUMP_CHARSET =
      Pattern.compile(
          "(?s)(?=\\p{ASCII}).*?/\\*!\\d{5} SET (?:NAMES|character_set_client =) (\\w+)");

  private static final int HEADER_SIZE = 4096;

  /** The statements that write rows, or that define a table, a constraint or a sequence. */
  private static final List<String> REQUIRED_STATEMENTS =
      List.of(
          "INSERT|REPLACE|MERGE|UPDATE|DELETE|TRUNCATE|COPY|LOAD",
          "CREATE TABLE|UNIQUE|SEQUENCE",
          "CREATE UNLOGGED TABLE|SEQUENCE",
          "SELECT|DO SETVAL",
          "SELECT PG_CATALOG . SETVAL|LO_CREATE|LOWRITE");

  /** The clauses with which an ALTER statement does the same. */
  private static final List<String> REQUIRED_ALTERATIONS =
      List.of("ADD|ATTACH|MODIFY|CHANGE|RESTART", "SET DEFAULT", "SET NOT NULL");

  public static boolean isScript(Path file) {
    return file.toString().toLowerCase(Locale.ROOT).endsWith(".sql");
  }

  /**
   * Prepares a script for reading in {@code charset} or, if that is null, in the one that the
   * script declares or that is detected.
   */
  public static Script of(
      Path file, @Nullable Charset charset, Dialect dialect, Progress progress) {
    try {
      Path path = InputFiles.toRereadableFile(file);
      boolean hasRawBytes =
          dialect.isMySql() && (charset == null || charset.equals(UTF_8)) && declaresUtf8(path);
      TextFile text =
          TextFile.of(
              file.toString(),
              path,
              hasRawBytes ? ISO_8859_1 : charset,
              CsvOptions.ENCODING_HINT,
              progress::printNote);
      return new Script(text, hasRawBytes, dialect, progress);
    } catch (IOException e) {
      throw InputFiles.createError(file, e);
    }
  }

  /** Executes each statement after applying {@code statementFilter} to it, and commits. */
  public void run(Connection connection, UnaryOperator<String> statementFilter)
      throws SQLException, IOException {
    try (Reader text = file.openReader();
        Statement statement = connection.createStatement()) {
      ScriptSession session = new ScriptSession(this, statement, statementFilter);
      StatementTranslator translator = createTranslator(session);
      ScriptSplitter splitter = new ScriptSplitter(text, dialect, hasRawBytes);
      for (ScriptSplitter.ScriptStatement part = splitter.readStatement();
          part != null;
          part = splitter.readStatement()) {
        session.setLineNumber(part.line());
        try {
          translator.execute(part);
        } catch (SQLException e) {
          handleFailure(session, part.sql(), e);
        }
      }
      translator.finish();
      statement.execute("COMMIT");
    }
    connection.setAutoCommit(true);
  }

  private StatementTranslator createTranslator(ScriptSession session) {
    if (dialect.isMySql()) {
      boolean isUnicode = hasRawBytes || file.charset().name().contains("UTF-");
      return new MySqlTranslator(session, isUnicode ? UTF_8 : file.charset());
    }
    if (dialect.isPostgreSql()) {
      return new PostgreSqlTranslator(session);
    }
    InsertRewriter inserts = new InsertRewriter(session, (_, _) -> null);
    return part -> {
      if (!dialect.isSpecified() || !inserts.tryExecute(part.sql())) {
        session.execute(part.sql());
      }
    };
  }

  /**
   * With --mode, a failed setting or grant is skipped. A failed write or constraint is an error.
   */
  private void handleFailure(ScriptSession session, String sql, SQLException failure) {
    TokenSequence tokens = TokenSequence.of(sql);
    if (dialect.isSpecified() && !isRequired(tokens)) {
      session.noteOmission(sql, failure);
      return;
    }
    String hint = "";
    if (tokens.startsWith("COPY")) {
      hint = "\n  Have pg_dump write the rows with --inserts.";
    } else if (tokens.startsWith("SELECT PG_CATALOG . LO_CREATE")) {
      hint = "\n  H2 has no large objects. To load the tables alone, give pg_dump --no-blobs.";
    } else if (!dialect.isSpecified() && ScriptSession.isSyntaxError(failure)) {
      hint =
          "\n  If the script is for another database, give --mode MySQL, --mode PostgreSQL or the like.";
    } else if (dialect.isSpecified() && (tokens.startsWith("ALTER") || tokens.contains("UNIQUE"))) {
      hint = "\n  To load the data without this definition, delete it from the script.";
    }
    throw session.createError(SqlErrors.getMessage(failure) + hint);
  }

  private static boolean isRequired(TokenSequence tokens) {
    return tokens.startsWith("ALTER TABLE|DOMAIN|SEQUENCE")
        ? REQUIRED_ALTERATIONS.stream().anyMatch(tokens::contains)
        : REQUIRED_STATEMENTS.stream().anyMatch(tokens::startsWith);
  }

  private static boolean declaresUtf8(Path path) throws IOException {
    try (InputStream in = Files.newInputStream(path)) {
      Matcher header =
          MYSQLDUMP_CHARSET.matcher(new String(in.readNBytes(HEADER_SIZE), ISO_8859_1));
      return header.lookingAt() && header.group(1).matches("utf8.*|binary");
    }
  }
}
