package io.leafchain.cli.script;

import io.leafchain.cli.script.InsertRewriter.ValueConverter;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.syntax.TokenSequence;
import java.nio.charset.Charset;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Executes the output of mysqldump and mariadb-dump on H2. */
final class MySqlTranslator implements StatementTranslator {
  private static final Pattern FOREIGN_KEY_CHECKS =
      Pattern.compile("(?i)\\s*SET\\b.*?\\bFOREIGN_KEY_CHECKS *= *(?:(0|OFF)\\b)?");

  /** A table as the script defined it, with its columns by upper-case name. */
  private record Table(String database, Map<String, MySqlColumn> columns) {}

  private final ScriptSession session;
  private final Charset charset;
  private final InsertRewriter inserts;
  private final ConstraintBuilder builder;
  private final MySqlConstraints constraints;
  private final SequenceTranslator sequences;
  private final Map<String, Table> tables = new HashMap<>();
  private String database = "";

  /** {@code charset} gives the bytes of a string literal that is stored in a binary column. */
  MySqlTranslator(ScriptSession session, Charset charset) {
    this.session = session;
    this.charset = charset;
    inserts = new InsertRewriter(session, this::createConverter);
    builder = new ConstraintBuilder(session);
    constraints = new MySqlConstraints(session, builder);
    sequences = new SequenceTranslator(session);
  }

  @Override
  public void execute(ScriptSplitter.ScriptStatement part) throws SQLException {
    Matcher checks = FOREIGN_KEY_CHECKS.matcher(part.conditionalSql() + part.sql());
    if (checks.lookingAt()) {
      constraints.setForeignKeyChecks(checks.group(1) == null);
    } else if (part.conditionalSql().startsWith("CREATE")) {
      session.noteOmission(
          describeDefinition(part.conditionalSql()),
          "views, triggers and events are not translated");
    } else if (!part.sql().isEmpty() && !inserts.tryExecute(part.sql())) {
      executeDefinition(TokenSequence.of(part.sql()));
    }
  }

  @Override
  public void finish() throws SQLException {
    constraints.finish();
  }

  private void executeDefinition(TokenSequence statement) throws SQLException {
    if (statement.startsWith("CREATE TABLE")) {
      createTable(statement);
    } else if (statement.startsWith("ALTER TABLE")) {
      alterTable(statement);
    } else if (statement.startsWith("CREATE SEQUENCE") && statement.contains("ENGINE")) {
      session.execute(statement.slice(0, statement.indexOf("ENGINE")).getText());
    } else if (SequenceTranslator.isSetval(statement)) {
      sequences.executeSetval(statement);
    } else {
      database = statement.startsWith("USE") ? statement.get(1).getName() : database;
      session.execute(statement.sql());
    }
  }

  private void createTable(TokenSequence statement) throws SQLException {
    int nameIndex = statement.skipOptional(2, "IF NOT EXISTS");
    int elementsIndex = statement.skipName(nameIndex);
    String table = statement.getName(nameIndex);
    if (!statement.get(elementsIndex).is("(")
        || statement.contains("SELECT")
        || statement.get(elementsIndex + 1).is("SELECT", "LIKE")) {
      session.execute(statement.sql());
      return;
    }
    requireSameDatabase(table);
    if (nameIndex > 2 && builder.hasTable(table)) {
      return;
    }
    tables.remove(getTableKey(table));
    constraints.discardDeferredForeignKeys(table);
    List<String> definitions = new ArrayList<>();
    List<TokenSequence> separateElements = new ArrayList<>();
    for (TokenSequence element : statement.splitBrackets(elementsIndex)) {
      if (!MySqlConstraints.isConstraint(element)) {
        MySqlColumn column = registerColumn(table, element);
        definitions.add(column.definition());
        if (column.rangeCheck() != null) {
          separateElements.add(TokenSequence.of(column.rangeCheck()));
        }
      } else if (MySqlConstraints.isPlainPrimaryKey(element)) {
        definitions.add(MySqlSyntax.rewrite(element));
      } else {
        separateElements.add(element);
      }
    }
    session.execute("CREATE TABLE " + table + " (" + String.join(", ", definitions) + ")");
    for (TokenSequence element : separateElements) {
      constraints.add(table, element);
    }
    applyTableOptions(table, statement.slice(statement.skipBrackets(elementsIndex)));
  }

  /** H2 takes one action in each ALTER TABLE. */
  private void alterTable(TokenSequence statement) throws SQLException {
    String table = statement.getName(2);
    for (TokenSequence action : statement.slice(statement.skipName(2)).splitAtCommas()) {
      if (action.startsWith("ADD") && MySqlConstraints.isConstraint(action.slice(1))) {
        constraints.add(table, action.slice(1));
      } else if (action.startsWith("ADD|MODIFY") && action.get(1).isName()) {
        MySqlColumn column = registerColumn(table, action.slice(action.skipOptional(1, "COLUMN")));
        session.execute(
            "ALTER TABLE %s %s COLUMN %s"
                .formatted(table, action.get(0).text(), column.definition()));
        if (column.rangeCheck() != null) {
          builder.addConstraint(table, column.rangeCheck());
        }
      } else if (action.startsWith("AUTO_INCREMENT")) {
        applyTableOptions(table, action);
      } else {
        session.execute("ALTER TABLE " + table + " " + action.getText());
      }
    }
  }

  /** Applies AUTO_INCREMENT and COMMENT. The other options describe only MySQL's storage. */
  private void applyTableOptions(String table, TokenSequence options) throws SQLException {
    int commentIndex = options.indexOf("COMMENT");
    if (commentIndex >= 0) {
      Token comment = options.get(options.skipOptional(commentIndex + 1, "="));
      session.execute("COMMENT ON TABLE " + table + " IS " + comment.text());
    }
    int counterIndex = options.indexOf("AUTO_INCREMENT");
    for (MySqlColumn column : getColumns(getTableKey(table)).values()) {
      if (counterIndex >= 0 && column.kind() == MySqlColumn.Kind.AUTO_INCREMENT) {
        Token counter = options.get(options.skipOptional(counterIndex + 1, "="));
        session.execute(
            "ALTER TABLE %s ALTER COLUMN %s RESTART WITH %s"
                .formatted(table, column.name().text(), counter.text()));
      }
    }
  }

  /** All databases of a dump share one schema, where a repeated name would replace a table. */
  private void requireSameDatabase(String table) {
    Table previous = tables.get(getTableKey(table));
    if (previous != null && !previous.database().equals(database)) {
      throw session.createError(
          "the databases %s and %s both have a table %s. Dump one database at a time."
              .formatted(previous.database(), database, table));
    }
  }

  private MySqlColumn registerColumn(String table, TokenSequence definition) {
    MySqlColumn column = MySqlColumn.parse(definition, charset);
    getColumns(getTableKey(table)).put(column.name().getName().toUpperCase(Locale.ROOT), column);
    return column;
  }

  private Map<String, MySqlColumn> getColumns(String tableKey) {
    return tables.computeIfAbsent(tableKey, _ -> new Table(database, new HashMap<>())).columns();
  }

  private static String getTableKey(String table) {
    return Token.tokenizeWithoutComments(table).getLast().getName().toUpperCase(Locale.ROOT);
  }

  private @Nullable ValueConverter createConverter(ResultSetMetaData columns, int index)
      throws SQLException {
    MySqlColumn column =
        getColumns(columns.getTableName(index).toUpperCase(Locale.ROOT))
            .get(columns.getColumnName(index).toUpperCase(Locale.ROOT));
    MySqlColumn.Kind kind = column == null ? MySqlColumn.Kind.PLAIN : column.kind();
    String typeName = columns.getColumnTypeName(index);
    if (kind == MySqlColumn.Kind.GENERATED) {
      return _ -> "DEFAULT"; // mariadb-dump writes the computed value, which H2 rejects.
    } else if (kind == MySqlColumn.Kind.BIT) {
      return value -> MySqlSyntax.convertBits(value, charset);
    } else if (typeName.startsWith("BINARY")) {
      return value -> MySqlSyntax.convertBinary(value, charset);
    } else if (typeName.equals("JSON")) {
      return value -> (value.get(0).isString() ? "JSON " : "") + value.getText();
    }
    return null;
  }

  /** Omits the ALGORITHM and DEFINER clauses, so that a shortened message names the object. */
  private static String describeDefinition(String sql) {
    TokenSequence tokens = TokenSequence.of(sql);
    return "CREATE " + tokens.slice(Math.max(1, tokens.indexOf("VIEW|TRIGGER|EVENT"))).getText();
  }
}
