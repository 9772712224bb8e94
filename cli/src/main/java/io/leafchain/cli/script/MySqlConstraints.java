package io.leafchain.cli.script;

import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.syntax.TokenSequence;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Adds the keys, checks and foreign keys of MySQL's table definitions. */
final class MySqlConstraints {
  private record ForeignKey(String table, String definition, long lineNumber) {}

  private final ScriptSession session;
  private final ConstraintBuilder builder;

  /**
   * A dump orders its tables by name, so a foreign key can precede the table that it references.
   */
  private final List<ForeignKey> deferredForeignKeys = new ArrayList<>();

  private boolean checksForeignKeys = true;

  MySqlConstraints(ScriptSession session, ConstraintBuilder builder) {
    this.session = session;
    this.builder = builder;
  }

  static boolean isConstraint(TokenSequence element) {
    return element.startsWith("CONSTRAINT|PRIMARY|UNIQUE|FOREIGN|CHECK|KEY|INDEX|FULLTEXT|SPATIAL");
  }

  /** Whether {@code element} is a primary key on whole columns, which H2 accepts as it is. */
  static boolean isPlainPrimaryKey(TokenSequence element) {
    return element.contains("PRIMARY KEY")
        && isConstraint(element)
        && element.splitBrackets(element.indexOf("(")).stream()
            .noneMatch(ConstraintBuilder::isExpression);
  }

  void add(String table, TokenSequence element) throws SQLException {
    if (element.contains("NOT ENFORCED")) {
      session.noteOmission(element.getText(), "MySQL does not enforce it");
    } else if (element.contains("FOREIGN KEY")) {
      addForeignKey(table, element);
    } else if (element.contains("CHECK") || isPlainPrimaryKey(element)) {
      builder.addConstraint(table, MySqlSyntax.rewrite(element));
    } else if (element.contains("UNIQUE|PRIMARY")) {
      addUniqueKey(table, element);
    } else {
      addIndex(table, element);
    }
  }

  /** Applies {@code SET FOREIGN_KEY_CHECKS}. Enabling it adds the deferred foreign keys. */
  void setForeignKeyChecks(boolean enabled) throws SQLException {
    checksForeignKeys = enabled;
    session.execute("SET REFERENTIAL_INTEGRITY " + enabled);
    if (enabled) {
      addDeferredForeignKeys(false);
    }
  }

  void discardDeferredForeignKeys(String table) {
    deferredForeignKeys.removeIf(key -> key.table().equals(table));
  }

  void finish() throws SQLException {
    session.execute("SET REFERENTIAL_INTEGRITY TRUE");
    addDeferredForeignKeys(true);
  }

  private void addForeignKey(String table, TokenSequence element) throws SQLException {
    // H2 takes no index name between FOREIGN KEY and its columns.
    String definition =
        element.slice(0, element.indexOf("FOREIGN KEY") + 2).getText()
            + " "
            + element.slice(element.indexOf("(")).getText();
    if (checksForeignKeys && hasReferencedTable(definition)) {
      builder.addConstraint(table, definition);
    } else {
      // Like MySQL, do not validate the rows that are loaded while the checks are disabled.
      deferredForeignKeys.add(
          new ForeignKey(
              table, definition + (checksForeignKeys ? "" : " NOCHECK"), session.getLineNumber()));
    }
  }

  private void addDeferredForeignKeys(boolean isEndOfScript) throws SQLException {
    long lineNumber = session.getLineNumber();
    for (ForeignKey key : List.copyOf(deferredForeignKeys)) {
      if (!isEndOfScript && !hasReferencedTable(key.definition())) {
        continue;
      }
      deferredForeignKeys.remove(key);
      session.setLineNumber(key.lineNumber());
      try {
        if (builder.hasTable(key.table())) {
          builder.addConstraint(key.table(), key.definition());
        }
      } catch (SQLException e) {
        throw session.createError(
            "cannot add a foreign key to %s: %s\n  Dump the referenced table too, or delete the foreign key from the script."
                .formatted(key.table(), SqlErrors.getMessage(e)));
      }
    }
    session.setLineNumber(lineNumber);
  }

  private boolean hasReferencedTable(String definition) throws SQLException {
    TokenSequence tokens = TokenSequence.of(definition);
    return builder.hasTable(tokens.getName(tokens.indexOf("REFERENCES") + 1));
  }

  private void addUniqueKey(String table, TokenSequence element) throws SQLException {
    List<TokenSequence> keys = element.splitBrackets(element.indexOf("("));
    if (element.contains("PRIMARY KEY")) {
      // A primary key on prefixes is a unique key on them, and so a primary key on the columns.
      builder.addConstraint(
          table,
          keys.stream()
              .map(key -> key.get(0).text())
              .collect(Collectors.joining(", ", "PRIMARY KEY (", ")")));
    }
    List<String> columns =
        builder.createKeyColumns(
            table, keys.stream().map(MySqlConstraints::convertUniqueKeyPart).toList());
    String name = getKeyName(element);
    builder.addConstraint(
        table,
        (name.isEmpty() ? "" : "CONSTRAINT " + name + " ")
            + "UNIQUE ("
            + String.join(", ", columns)
            + ")");
  }

  /** An index that is not unique changes no result, so one that H2 cannot build is only noted. */
  private void addIndex(String table, TokenSequence element) {
    List<TokenSequence> keys = element.splitBrackets(element.indexOf("("));
    if (element.startsWith("FULLTEXT|SPATIAL")
        || keys.stream().anyMatch(key -> key.startsWith("("))) {
      session.noteOmission(element.getText(), "H2 has no such index");
      return;
    }
    try {
      builder.createIndex(
          "INDEX",
          getKeyName(element),
          table,
          keys.stream()
              .map(key -> key.get(0).text() + (key.contains("DESC") ? " DESC" : ""))
              .toList());
    } catch (SQLException e) {
      session.noteOmission(element.getText(), e);
    }
  }

  /** Converts a prefix such as {@code name(10)} to an expression. */
  private static TokenSequence convertUniqueKeyPart(TokenSequence key) {
    return TokenSequence.of(
        key.get(0).isName() && key.get(1).is("(")
            ? "SUBSTRING(%s FROM 1 FOR %s)".formatted(key.get(0).text(), key.get(2).text())
            : MySqlSyntax.rewrite(key));
  }

  private static String getKeyName(TokenSequence element) {
    Token name = element.get(element.startsWith("CONSTRAINT") ? 1 : element.indexOf("(") - 1);
    return name.is("UNIQUE", "PRIMARY", "KEY", "INDEX", "BTREE", "HASH") ? "" : name.text();
  }
}
