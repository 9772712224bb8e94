package io.leafchain.cli.script;

import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.syntax.TokenRewriter;
import io.leafchain.cli.syntax.TokenRewriter.Replacement;
import io.leafchain.cli.syntax.TokenSequence;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Translates {@code setval} of PostgreSQL and MariaDB, and PostgreSQL's identity columns. */
final class SequenceTranslator {
  private record IdentityColumn(String table, String column, BigDecimal increment) {}

  private final ScriptSession session;

  /** By the name of its sequence in PostgreSQL. H2 does not expose that sequence. */
  private final Map<String, IdentityColumn> identityColumns = new HashMap<>();

  SequenceTranslator(ScriptSession session) {
    this.session = session;
  }

  static boolean isSetval(TokenSequence statement) {
    return statement.startsWith("SELECT|DO")
        && statement.matchesAt(statement.skipOptional(1, "PG_CATALOG ."), "SETVAL (");
  }

  /** Executes {@code SELECT setval(sequence, value [, is_called]) [FROM ...]}. */
  void executeSetval(TokenSequence statement) throws SQLException {
    int argumentsIndex = statement.indexOf("(");
    List<TokenSequence> arguments = statement.splitBrackets(argumentsIndex);
    if (arguments.size() < 2) {
      throw session.createError("setval needs a sequence and a value");
    }
    BigDecimal value;
    boolean isCalled;
    try (ResultSet row =
        session.executeQuery(
            "SELECT %s, %s %s"
                .formatted(
                    arguments.get(1).getText(),
                    arguments.size() > 2 ? arguments.get(2).getText() : "TRUE",
                    statement.slice(statement.skipBrackets(argumentsIndex)).getText()))) {
      value = row.next() ? row.getBigDecimal(1) : null;
      if (value == null) {
        return; // As in PostgreSQL, NULL leaves the sequence unchanged.
      }
      isCalled = row.getBoolean(2);
    }
    TokenSequence target = arguments.getFirst();
    String sequence = target.get(0).isString() ? target.get(0).getStringValue() : target.getText();
    IdentityColumn identity = findIdentityColumn(TokenSequence.of(sequence));
    if (identity != null) {
      session.execute(
          "ALTER TABLE %s ALTER COLUMN %s RESTART WITH %s"
              .formatted(
                  identity.table(),
                  identity.column(),
                  isCalled ? value.add(identity.increment()) : value));
      return;
    }
    session.execute("ALTER SEQUENCE " + sequence + " RESTART WITH " + value);
    if (isCalled) {
      session.execute("SELECT NEXT VALUE FOR " + sequence);
    }
  }

  /**
   * Executes {@code ADD GENERATED ... AS IDENTITY (SEQUENCE NAME name options)}, which is {@code
   * clause}, on an existing column.
   */
  void addIdentity(String table, String column, TokenSequence clause) throws SQLException {
    int optionsIndex = clause.indexOf("IDENTITY") + 1;
    TokenSequence options = clause.slice(optionsIndex + 1, clause.skipBrackets(optionsIndex) - 1);
    session.execute(
        "ALTER TABLE %s ALTER COLUMN %s SET GENERATED %s %s"
            .formatted(
                table,
                column,
                clause.contains("ALWAYS") ? "ALWAYS" : "BY DEFAULT",
                TokenRewriter.rewrite(options, index -> rewriteIdentityOption(options, index))));
    int nameIndex = options.indexOf("SEQUENCE NAME");
    int incrementIndex = options.indexOf("INCREMENT BY");
    if (nameIndex >= 0) {
      int end = options.skipOptional(incrementIndex + 2, "-") + 1;
      BigDecimal increment =
          incrementIndex < 0
              ? BigDecimal.ONE
              : new BigDecimal(options.slice(incrementIndex + 2, end).getText().replace(" ", ""));
      identityColumns.put(
          options.getName(nameIndex + 2), new IdentityColumn(table, column, increment));
    }
  }

  private static @Nullable Replacement rewriteIdentityOption(TokenSequence options, int index) {
    if (options.matchesAt(index, "SEQUENCE NAME")) {
      return new Replacement(options.skipName(index + 2), "");
    }
    if (options.matchesAt(index, "LOGGED|UNLOGGED")) {
      return new Replacement(index + 1, "");
    }
    if (options.matchesAt(index, "NO|INCREMENT|MINVALUE|MAXVALUE|CACHE|CYCLE")) {
      int end = options.skipOptional(index, "NO") + 1;
      return new Replacement(end, "SET " + options.slice(index, end).getText());
    }
    return null;
  }

  /** Resolves a declared name, {@code pg_get_serial_sequence}, or the default TABLE_COLUMN_seq. */
  private @Nullable IdentityColumn findIdentityColumn(TokenSequence sequence) throws SQLException {
    IdentityColumn declared = identityColumns.get(sequence.getText());
    if (declared != null) {
      return declared;
    }
    int callIndex = sequence.indexOf("PG_GET_SERIAL_SEQUENCE (");
    TokenSequence name = sequence;
    String suffix = "";
    if (callIndex >= 0) {
      name = TokenSequence.of(sequence.get(callIndex + 2).getStringValue());
      suffix = "_" + sequence.get(callIndex + 4).getStringValue() + "_seq";
    }
    String defaultName = name.get(name.skipName(0) - 1).getName() + suffix;
    String schema = name.get(1).is(".") ? name.get(0).getName() : "public";
    try (ResultSet columns =
        session.executeQuery(
            "SELECT table_schema, table_name, column_name, identity_increment"
                + " FROM information_schema.columns WHERE is_identity = 'YES'")) {
      while (columns.next()) {
        if (schema.equalsIgnoreCase(columns.getString(1))
            && defaultName.equalsIgnoreCase(
                columns.getString(2) + "_" + columns.getString(3) + "_seq")) {
          return new IdentityColumn(
              Token.quote(columns.getString(1)) + "." + Token.quote(columns.getString(2)),
              Token.quote(columns.getString(3)),
              columns.getBigDecimal(4));
        }
      }
    }
    return null;
  }
}
