package io.leafchain.cli.script;

import io.leafchain.cli.script.InsertRewriter.ValueConverter;
import io.leafchain.cli.syntax.TokenSequence;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.h2.api.ErrorCode;
import org.jspecify.annotations.Nullable;

/** Executes the output of {@code pg_dump --inserts} on H2. */
final class PostgreSqlTranslator implements StatementTranslator {
  private static final String CONSTRAINT_START = "CONSTRAINT|PRIMARY|UNIQUE|FOREIGN|CHECK";

  private final ScriptSession session;
  private final InsertRewriter inserts;
  private final ConstraintBuilder constraints;
  private final SequenceTranslator sequences;

  PostgreSqlTranslator(ScriptSession session) {
    this.session = session;
    inserts = new InsertRewriter(session, PostgreSqlTranslator::createConverter);
    constraints = new ConstraintBuilder(session);
    sequences = new SequenceTranslator(session);
  }

  @Override
  public void execute(ScriptSplitter.ScriptStatement part) throws SQLException {
    if (inserts.tryExecute(part.sql())) {
      return;
    }
    TokenSequence original = TokenSequence.of(part.sql());
    if (original.startsWith("SET STANDARD_CONFORMING_STRINGS =|TO OFF|'off'")) {
      throw session.createError(
          "backslash escapes in strings are not supported. Run pg_dump with"
              + " PGOPTIONS='-c standard_conforming_strings=on'.");
    }
    TokenSequence statement = TokenSequence.of(PostgreSqlSyntax.rewrite(original));
    if (statement.startsWith("CREATE TABLE")) {
      createTable(statement);
    } else if (statement.startsWith("ALTER TABLE")) {
      alterTable(statement);
    } else if (statement.startsWith("CREATE INDEX") || statement.startsWith("CREATE UNIQUE")) {
      createIndex(statement);
    } else if (SequenceTranslator.isSetval(statement)) {
      sequences.executeSetval(statement);
    } else {
      session.execute(statement.getText());
    }
    if (original.contains("INITIALLY DEFERRED")) {
      session.addNote("H2 checks this deferred constraint at each statement, not at the commit");
    }
  }

  /** Adds the named constraints separately, because another table may use the same names. */
  private void createTable(TokenSequence statement) throws SQLException {
    int elementsIndex = statement.skipName(2);
    if (!statement.get(elementsIndex).is("(")) {
      session.execute(statement.getText());
      return;
    }
    List<TokenSequence> elements = statement.splitBrackets(elementsIndex);
    List<TokenSequence> checks =
        elements.stream()
            .filter(element -> element.startsWith("CONSTRAINT") && element.matchesAt(2, "CHECK"))
            .toList();
    session.execute(
        elements.stream()
            .filter(element -> !checks.contains(element))
            .map(TokenSequence::getText)
            .collect(
                Collectors.joining(
                    ", ",
                    statement.slice(0, elementsIndex + 1).getText(),
                    statement.slice(statement.skipBrackets(elementsIndex) - 1).getText())));
    for (TokenSequence check : checks) {
      constraints.addConstraint(statement.getName(2), check.getText());
    }
  }

  private void alterTable(TokenSequence statement) throws SQLException {
    String table = statement.getName(2);
    TokenSequence action = statement.slice(statement.skipName(2));
    if (action.startsWith("ADD " + CONSTRAINT_START) && action.splitAtCommas().size() == 1) {
      addConstraint(table, action.slice(1));
    } else if (action.startsWith("ALTER COLUMN") && action.matchesAt(3, "ADD GENERATED")) {
      sequences.addIdentity(table, action.get(2).text(), action.slice(3));
    } else {
      session.execute(statement.getText());
    }
  }

  private void addConstraint(String table, TokenSequence definition) throws SQLException {
    int matchIndex = definition.indexOf("MATCH FULL");
    if (matchIndex >= 0) {
      addMatchFullForeignKey(table, definition, matchIndex);
      return;
    }
    try {
      constraints.addConstraint(table, definition.getText());
    } catch (SQLException e) {
      int referencesIndex = definition.indexOf("REFERENCES");
      int columnsIndex = definition.skipName(referencesIndex + 1);
      if (e.getErrorCode() != ErrorCode.CONSTRAINT_NOT_FOUND_1
          || referencesIndex < 0
          || !definition.get(columnsIndex).is("(")) {
        throw e;
      }
      // PostgreSQL accepts a unique index on the referenced columns. H2 needs a constraint.
      constraints.addConstraint(
          definition.getName(referencesIndex + 1),
          "UNIQUE "
              + definition.slice(columnsIndex, definition.skipBrackets(columnsIndex)).getText());
      constraints.addConstraint(table, definition.getText());
    }
  }

  /** MATCH FULL adds one rule to H2's foreign key: all of its columns are NULL, or none is. */
  private void addMatchFullForeignKey(String table, TokenSequence definition, int matchIndex)
      throws SQLException {
    addConstraint(
        table,
        TokenSequence.of(
            definition.slice(0, matchIndex).getText()
                + " "
                + definition.slice(matchIndex + 2).getText()));
    int columnsIndex = definition.indexOf("(");
    constraints.addConstraint(
        table,
        "CHECK (%1$s IS NULL OR %1$s IS NOT NULL)%2$s"
            .formatted(
                definition.slice(columnsIndex, definition.skipBrackets(columnsIndex)).getText(),
                definition.contains("NOCHECK") ? " NOCHECK" : ""));
  }

  private void createIndex(TokenSequence statement) throws SQLException {
    int tableIndex = statement.skipOptional(statement.indexOf("ON") + 1, "ONLY");
    int keysIndex = statement.skipOptional(statement.skipName(tableIndex), "USING BTREE");
    int predicateIndex = statement.indexOf("WHERE");
    boolean isUnique = statement.startsWith("CREATE UNIQUE");
    boolean nullsCollide = statement.contains("NULLS NOT DISTINCT");
    List<TokenSequence> keys = statement.splitBrackets(keysIndex);
    boolean needsColumns =
        predicateIndex >= 0 || keys.stream().anyMatch(ConstraintBuilder::isExpression);
    if (!statement.get(keysIndex).is("(")
        || (needsColumns && !isUnique)
        || (predicateIndex >= 0 && nullsCollide)) {
      session.execute(statement.getText()); // H2 accepts it, or names what it cannot parse.
      return;
    }
    String table = statement.getName(tableIndex);
    List<String> columns = new ArrayList<>(constraints.createKeyColumns(table, keys));
    if (predicateIndex >= 0) {
      // A row outside a partial index has NULL in this key, and so is distinct from every row.
      columns.add(
          constraints.addGeneratedColumn(
              table,
              "CASE WHEN %s THEN TRUE END"
                  .formatted(statement.slice(predicateIndex + 1).getText())));
    }
    constraints.createIndex(
        isUnique ? (nullsCollide ? "UNIQUE NULLS NOT DISTINCT INDEX" : "UNIQUE INDEX") : "INDEX",
        statement
            .slice(
                statement.skipOptional(statement.indexOf("INDEX") + 1, "CONCURRENTLY"),
                statement.indexOf("ON"))
            .getText(),
        table,
        columns);
  }

  private static @Nullable ValueConverter createConverter(ResultSetMetaData columns, int column)
      throws SQLException {
    return switch (columns.getColumnTypeName(column)) {
      case "BINARY VARYING" ->
          value ->
              isStringLiteral(value)
                  ? PostgreSqlSyntax.convertBytea(value.get(0).getStringValue())
                  : PostgreSqlSyntax.rewrite(value);
      case "JSON" ->
          value ->
              isStringLiteral(value) ? "JSON " + value.getText() : PostgreSqlSyntax.rewrite(value);
      default -> null;
    };
  }

  private static boolean isStringLiteral(TokenSequence value) {
    return value.size() == 1 && value.get(0).isString();
  }
}
