package io.leafchain.cli.script;

import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.syntax.TokenSequence;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.h2.api.ErrorCode;
import org.h2.jdbc.JdbcResultSet;
import org.h2.util.HasSQL;

/**
 * Adds another database's constraints and indexes to H2's tables. A name that the schema already
 * has is replaced by a generated one, since MySQL and PostgreSQL scope such names to a table.
 */
final class ConstraintBuilder {
  private final ScriptSession session;
  private int generatedColumnCount;

  ConstraintBuilder(ScriptSession session) {
    this.session = session;
  }

  /** Adds a table constraint, whose {@code definition} may start with {@code CONSTRAINT name}. */
  void addConstraint(String table, String definition) throws SQLException {
    try {
      session.execute("ALTER TABLE " + table + " ADD " + definition);
    } catch (SQLException e) {
      TokenSequence tokens = TokenSequence.of(definition);
      if (e.getErrorCode() != ErrorCode.CONSTRAINT_ALREADY_EXISTS_1) {
        throw e;
      }
      session.execute("ALTER TABLE " + table + " ADD " + tokens.slice(2).getText());
    }
  }

  /**
   * Creates an index.
   *
   * @param kind {@code INDEX}, or {@code UNIQUE INDEX} with any modifiers
   * @param name the index name, or an empty string
   */
  void createIndex(String kind, String name, String table, List<String> keys) throws SQLException {
    String target = " ON " + table + " (" + String.join(", ", keys) + ")";
    try {
      session.execute("CREATE " + kind + " " + name + target);
    } catch (SQLException e) {
      if (e.getErrorCode() != ErrorCode.INDEX_ALREADY_EXISTS_1) {
        throw e;
      }
      session.execute("CREATE " + kind + target);
    }
  }

  /**
   * The index keys that H2 needs for {@code keys}, each a column or an expression with its options.
   * H2 indexes only columns, so each expression gets an invisible generated column.
   */
  List<String> createKeyColumns(String table, List<TokenSequence> keys) throws SQLException {
    List<String> columns = new ArrayList<>();
    for (TokenSequence key : keys) {
      int optionsIndex = isExpression(key) ? key.skipBrackets(key.indexOf("(")) : 1;
      String value = key.slice(0, optionsIndex).getText();
      TokenSequence options = key.slice(optionsIndex);
      columns.add(
          (isExpression(key) ? addGeneratedColumn(table, value) : value)
              + (options.contains("DESC") ? " DESC" : "")
              + (options.contains("NULLS FIRST") ? " NULLS FIRST" : "")
              + (options.contains("NULLS LAST") ? " NULLS LAST" : ""));
    }
    return columns;
  }

  static boolean isExpression(TokenSequence key) {
    return key.startsWith("(") || key.get(key.skipName(0)).is("(");
  }

  /** Adds an invisible column that holds {@code expression}, and returns its quoted name. */
  String addGeneratedColumn(String table, String expression) throws SQLException {
    String type;
    try (ResultSet emptyResult =
        session.executeQuery("SELECT " + expression + " FROM " + table + " WHERE FALSE")) {
      type =
          emptyResult
              .unwrap(JdbcResultSet.class)
              .getResult()
              .getColumnType(0)
              .getSQL(HasSQL.DEFAULT_SQL_FLAGS);
    }
    String column = Token.quote("unique key " + ++generatedColumnCount);
    session.execute(
        "ALTER TABLE %s ADD COLUMN %s %s INVISIBLE GENERATED ALWAYS AS (%s)"
            .formatted(table, column, type, expression));
    return column;
  }

  boolean hasTable(String table) throws SQLException {
    try (ResultSet _ = session.executeQuery("SELECT 1 FROM " + table + " WHERE FALSE")) {
      return true;
    } catch (SQLException e) {
      if (String.valueOf(e.getSQLState()).matches("42S0[234]")) {
        return false;
      }
      throw e;
    }
  }
}
