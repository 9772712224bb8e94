package io.leafchain.calcite.ddl;

import io.leafchain.calcite.ddl.DdlLexer.Token;
import io.leafchain.calcite.dialect.Dialect;
import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.IndexDefinition.Kind;
import io.leafchain.calcite.model.StoredSql;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.rel.DatabaseSchema;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.calcite.avatica.util.Casing;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.parser.SqlParserUtil;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Parses the DDL that Calcite's own parser lacks. docs/calcite-sql.md has the grammar. */
public final class DdlParser {
  private static final Set<String> DDL_VERBS =
      Set.of("CREATE", "DROP", "ALTER", "TRUNCATE", "REFRESH", "BACKUP");
  private static final List<String> UNSUPPORTED_CLAUSES =
      List.of("CHECK", "FOREIGN", "REFERENCES", "COLLATE");

  private static final Set<String> DEFAULT_TERMINATORS =
      Set.of(
          ",",
          ")",
          "NOT",
          "NULL",
          "PRIMARY",
          "UNIQUE",
          "CONSTRAINT",
          "DEFAULT",
          "GENERATED",
          "AUTO_INCREMENT",
          "CHECK",
          "REFERENCES",
          "COLLATE",
          "ON");

  private static final Set<String> KEY_PART_TERMINATORS = Set.of(",", ")", "ASC", "DESC", "NULLS");

  /** The maximum identifier length of Calcite's parser. */
  private static final int MAX_NAME_LENGTH = SqlParser.DEFAULT_IDENTIFIER_MAX_LENGTH;

  private final DdlLexer lexer;
  private final Dialect dialect;
  private Token token;

  private DdlParser(DdlLexer lexer, Dialect dialect) {
    this.lexer = lexer;
    this.dialect = dialect;
    this.token = lexer.nextToken();
  }

  /** Parses {@code sql}, or returns null if it is not DDL. */
  public static @Nullable DdlStatement parse(String sql, Dialect dialect) {
    DdlLexer lexer = new DdlLexer(sql, dialect.quoting());
    if (!lexer.isAtWord()) {
      return null;
    }
    DdlParser parser = new DdlParser(lexer, dialect);
    return DDL_VERBS.contains(parser.getKeyword()) ? parser.parseStatement() : null;
  }

  private DdlStatement parseStatement() {
    DdlStatement ddl;
    if (accept("CREATE")) {
      ddl =
          accept("TABLE")
              ? parseCreateTable()
              : accept("MATERIALIZED", "VIEW") ? parseCreateView() : parseCreateIndex();
    } else if (accept("DROP")) {
      ddl = parseDrop();
    } else if (accept("TRUNCATE")) {
      accept("TABLE");
      ddl =
          new DdlStatement.Truncate(
              parseQualifiedName(),
              !accept("CONTINUE", "IDENTITY") && accept("RESTART", "IDENTITY"));
    } else if (accept("REFRESH", "MATERIALIZED", "VIEW")) {
      ddl = new DdlStatement.RefreshView(parseQualifiedName());
    } else if (accept("BACKUP", "TO")) {
      if (token.kind() != DdlLexer.Kind.STRING) {
        throw createExpectedTokenException("a path in single quotes");
      }
      ddl = new DdlStatement.BackupTo(token.text());
      advance();
    } else {
      throw createUnsupportedException(getKeyword());
    }
    accept(";");
    if (token.kind() != DdlLexer.Kind.END) {
      throw createExpectedTokenException("the end of the statement");
    }
    return ddl;
  }

  private DdlStatement parseDrop() {
    boolean view = accept("MATERIALIZED", "VIEW");
    boolean table = view || accept("TABLE");
    if (!table && !accept("INDEX")) {
      throw createExpectedTokenException("TABLE, INDEX or MATERIALIZED VIEW");
    }
    boolean ifExists = accept("IF", "EXISTS");
    DdlStatement.Name name = parseQualifiedName();
    return table
        ? new DdlStatement.DropTable(name, view, ifExists)
        : new DdlStatement.DropIndex(name, ifExists);
  }

  private DdlStatement parseCreateView() {
    boolean ifNotExists = accept("IF", "NOT", "EXISTS");
    DdlStatement.Name name = parseQualifiedName();
    if (!getKeyword().equals("AS")) {
      throw createExpectedTokenException("AS");
    }
    // The remaining text is a query, which Calcite parses.
    String query =
        SqlPreprocessor.preprocessSql(lexer.getText(token.end(), lexer.getLength()), dialect);
    token = new Token(DdlLexer.Kind.END, "", lexer.getLength(), lexer.getLength());
    return new DdlStatement.CreateView(name, ifNotExists, dialect.toStoredSql(query.strip()));
  }

  private DdlStatement parseCreateIndex() {
    boolean unique = accept("UNIQUE");
    if (!accept("INDEX")) {
      throw createExpectedTokenException(
          unique ? "INDEX" : "TABLE, INDEX, UNIQUE INDEX or MATERIALIZED VIEW");
    }
    boolean ifNotExists = accept("IF", "NOT", "EXISTS");
    DdlStatement.Name name = getKeyword().equals("ON") ? null : parseQualifiedName();
    expect("ON");
    DdlStatement.Name table = parseQualifiedName();
    Kind kind = unique ? Kind.UNIQUE : Kind.PLAIN;
    return new DdlStatement.CreateIndex(
        table, ifNotExists, new DdlStatement.Key(name, kind, parseKeyColumns()));
  }

  private DdlStatement parseCreateTable() {
    boolean ifNotExists = accept("IF", "NOT", "EXISTS");
    DdlStatement.Name name = parseQualifiedName();
    List<DdlStatement.ColumnDefinition> columns = new ArrayList<>();
    List<DdlStatement.Key> keys = new ArrayList<>();
    expect("(");
    do {
      DdlStatement.Name constraint = accept("CONSTRAINT") ? parseName() : null;
      Kind kind = parseKeyKind();
      if (kind != null) {
        keys.add(new DdlStatement.Key(constraint, kind, parseKeyColumns()));
      } else if (constraint != null) {
        throw createExpectedTokenException("PRIMARY KEY or UNIQUE");
      } else {
        columns.add(parseColumn(keys));
      }
    } while (accept(","));
    expectListEnd();
    return new DdlStatement.CreateTable(name, ifNotExists, columns, keys);
  }

  private DdlStatement.ColumnDefinition parseColumn(List<DdlStatement.Key> keys) {
    DdlStatement.Name name = parseName();
    ColumnType type = parseColumnType();
    boolean nullable = true;
    StoredSql defaultValue = null;
    Column.Identity identity = null;
    while (true) {
      DdlStatement.Name constraint = accept("CONSTRAINT") ? parseName() : null;
      Kind kind = parseKeyKind();
      if (kind != null) {
        keys.add(new DdlStatement.Key(constraint, kind, List.of(parseKeyColumnOrder(name, null))));
      } else if (accept("NOT", "NULL")) {
        nullable = false;
      } else if (constraint != null) {
        throw createExpectedTokenException("PRIMARY KEY, UNIQUE or NOT NULL");
      } else if (Set.of("DEFAULT", "GENERATED", "AUTO_INCREMENT").contains(getKeyword())) {
        if (defaultValue != null || identity != null) {
          throw createException(
              UncheckedSqlException.SYNTAX,
              "A column has one default or identity, but found a second");
        } else if (accept("DEFAULT")) {
          defaultValue = dialect.toStoredSql(readExpressionText(DEFAULT_TERMINATORS));
        } else {
          identity = parseIdentity(type);
        }
      } else if (!accept("NULL")) {
        return new DdlStatement.ColumnDefinition(
            name,
            new Column(name.text(), type, nullable && identity == null, defaultValue, identity));
      }
    }
  }

  private Column.Identity parseIdentity(ColumnType type) {
    boolean always = false;
    if (!accept("AUTO_INCREMENT")) {
      expect("GENERATED");
      always = !accept("BY", "DEFAULT");
      if (always) {
        expect("ALWAYS");
      }
      expect("AS");
      if (!accept("IDENTITY")) {
        throw createUnsupportedException("A computed column");
      }
    }
    if (!SqlTypeName.INT_TYPES.contains(type.name())) {
      throw createException(
          UncheckedSqlException.SYNTAX, "An identity column must be an integer, not " + type + ",");
    }
    long start = 1;
    long increment = 1;
    if (accept("(")) {
      do {
        if (accept("START", "WITH")) {
          start = parseSignedNumber();
        } else if (accept("INCREMENT", "BY")) {
          increment = parseSignedNumber();
        } else {
          throw createExpectedTokenException("START WITH or INCREMENT BY");
        }
        if (increment == 0) {
          throw createException(UncheckedSqlException.SYNTAX, "An increment cannot be 0");
        }
        accept(",");
      } while (!accept(")"));
    }
    return new Column.Identity(start, increment, always);
  }

  private long parseSignedNumber() {
    return accept("-")
        ? -parseNumber("A number", 0, Long.MAX_VALUE)
        : parseNumber("A number", 0, Long.MAX_VALUE);
  }

  private @Nullable Kind parseKeyKind() {
    if (UNSUPPORTED_CLAUSES.contains(getKeyword())) {
      throw createUnsupportedException(getKeyword());
    }
    if (accept("PRIMARY", "KEY")) {
      return Kind.PRIMARY_KEY;
    }
    return accept("UNIQUE") ? Kind.UNIQUE : null;
  }

  private List<DdlStatement.KeyColumn> parseKeyColumns() {
    List<DdlStatement.KeyColumn> columns = new ArrayList<>();
    expect("(");
    do {
      columns.add(parseKeyPart());
    } while (accept(","));
    expectListEnd();
    return columns;
  }

  private DdlStatement.KeyColumn parseKeyPart() {
    Token next = lexer.peekToken();
    boolean isIdentifier =
        token.kind() == DdlLexer.Kind.WORD || token.kind() == DdlLexer.Kind.QUOTED;
    if (isIdentifier
        && (next.kind() == DdlLexer.Kind.END || KEY_PART_TERMINATORS.contains(getKeyword(next)))) {
      return parseKeyColumnOrder(parseName(), null);
    }
    String position = lexer.formatPosition(token.offset());
    String text = readExpressionText(KEY_PART_TERMINATORS);
    return parseKeyColumnOrder(new DdlStatement.Name(text, position), dialect.toStoredSql(text));
  }

  /**
   * Returns the text of an expression, which ends at one of {@code terminators} outside parentheses
   * and CASE.
   */
  private String readExpressionText(Set<String> terminators) {
    if (token.kind() == DdlLexer.Kind.END || getKeyword().equals(",") || getKeyword().equals(")")) {
      throw createExpectedTokenException("a name or an expression");
    }
    int start = token.offset();
    int end;
    int depth = 0;
    do {
      switch (getKeyword()) {
        case "(", "CASE" -> depth++;
        case ")", "END" -> depth--;
        default -> {}
      }
      end = token.end();
      advance();
    } while (token.kind() != DdlLexer.Kind.END
        && (depth > 0 || !terminators.contains(getKeyword())));
    return lexer.getText(start, end);
  }

  private DdlStatement.KeyColumn parseKeyColumnOrder(
      DdlStatement.Name name, @Nullable StoredSql expression) {
    boolean descending = !accept("ASC") && accept("DESC");
    boolean nullsFirst = !dialect.defaultNullCollation().last(descending);
    if (accept("NULLS")) {
      nullsFirst = accept("FIRST");
      if (!nullsFirst && !accept("LAST")) {
        throw createExpectedTokenException("FIRST or LAST");
      }
    }
    return new DdlStatement.KeyColumn(name, expression, descending, nullsFirst);
  }

  private ColumnType parseColumnType() {
    SqlTypeName name =
        switch (getKeyword()) {
          case "BOOLEAN" -> SqlTypeName.BOOLEAN;
          case "TINYINT" -> SqlTypeName.TINYINT;
          case "SMALLINT" -> SqlTypeName.SMALLINT;
          case "INT", "INTEGER" -> SqlTypeName.INTEGER;
          case "BIGINT" -> SqlTypeName.BIGINT;
          case "DEC", "DECIMAL", "NUMERIC" -> SqlTypeName.DECIMAL;
          case "REAL" -> SqlTypeName.REAL;
          case "FLOAT" -> SqlTypeName.FLOAT;
          case "DOUBLE" -> SqlTypeName.DOUBLE;
          case "CHAR", "CHARACTER" -> SqlTypeName.CHAR;
          case "VARCHAR", "TEXT" -> SqlTypeName.VARCHAR;
          case "BINARY" -> SqlTypeName.BINARY;
          case "VARBINARY" -> SqlTypeName.VARBINARY;
          case "DATE" -> SqlTypeName.DATE;
          case "TIME" -> SqlTypeName.TIME;
          case "TIMESTAMP" -> SqlTypeName.TIMESTAMP;
          default -> throw createExpectedTokenException("a supported column type");
        };
    advance();
    return switch (name) {
      case DECIMAL -> parseDecimalType();
      case CHAR ->
          accept("VARYING")
              ? parseVariableLengthType(SqlTypeName.VARCHAR)
              : parseFixedLengthType(name);
      case BINARY ->
          accept("VARYING")
              ? parseVariableLengthType(SqlTypeName.VARBINARY)
              : parseFixedLengthType(name);
      case VARCHAR, VARBINARY -> parseVariableLengthType(name);
      case TIME, TIMESTAMP -> parseTimeType(name);
      default -> {
        if (name == SqlTypeName.DOUBLE) {
          accept("PRECISION");
        } else if (name == SqlTypeName.FLOAT) {
          parseOptionalSize("A precision", 1, 53, 53);
        }
        yield new ColumnType(name, ColumnType.UNSPECIFIED, 0);
      }
    };
  }

  private ColumnType parseFixedLengthType(SqlTypeName name) {
    return new ColumnType(name, parseOptionalSize("A length", 1, ColumnType.MAX_LENGTH, 1), 0);
  }

  private ColumnType parseVariableLengthType(SqlTypeName name) {
    return new ColumnType(
        name, parseOptionalSize("A length", 1, Integer.MAX_VALUE, ColumnType.UNSPECIFIED), 0);
  }

  private ColumnType parseTimeType(SqlTypeName name) {
    int digits =
        parseOptionalSize("A precision", 0, ColumnType.MAX_FRACTION_DIGITS, ColumnType.UNSPECIFIED);
    if (getKeyword().equals("WITH")) {
      throw createUnsupportedException("A type with a time zone");
    }
    accept("WITHOUT", "TIME", "ZONE");
    return new ColumnType(name, digits, 0);
  }

  private ColumnType parseDecimalType() {
    int precision = ColumnType.MAX_DECIMAL_DIGITS;
    int scale = 0;
    if (accept("(")) {
      precision = (int) parseNumber("A precision", 1, ColumnType.MAX_DECIMAL_DIGITS);
      scale = accept(",") ? (int) parseNumber("The scale", 0, precision) : 0;
      expect(")");
    }
    return new ColumnType(SqlTypeName.DECIMAL, precision, scale);
  }

  private int parseOptionalSize(String description, int min, int max, int defaultValue) {
    if (!accept("(")) {
      return defaultValue;
    }
    int size = (int) parseNumber(description, min, max);
    expect(")");
    return size;
  }

  private long parseNumber(String description, long min, long max) {
    if (token.kind() != DdlLexer.Kind.NUMBER) {
      throw createExpectedTokenException("a number");
    }
    BigInteger value = new BigInteger(token.text());
    if (value.bitLength() >= Long.SIZE || value.longValue() < min || value.longValue() > max) {
      throw createException(
          UncheckedSqlException.SYNTAX, description + " must be from " + min + " to " + max);
    }
    advance();
    return value.longValue();
  }

  /** Parses a name, optionally qualified by the only schema. */
  private DdlStatement.Name parseQualifiedName() {
    DdlStatement.Name first = parseName();
    if (!accept(".")) {
      return first;
    }
    if (!first.text().equalsIgnoreCase(DatabaseSchema.NAME)) {
      throw first.createException(
          UncheckedSqlException.SYNTAX,
          "DDL applies to schema " + DatabaseSchema.NAME + " only, but found " + first.text());
    }
    return parseName();
  }

  private DdlStatement.Name parseName() {
    Casing casing =
        switch (token.kind()) {
          case WORD -> dialect.unquotedCasing();
          case QUOTED -> dialect.quotedCasing();
          default -> throw createExpectedTokenException("a name");
        };
    if (token.text().isEmpty() || token.text().length() > MAX_NAME_LENGTH) {
      throw createException(
          UncheckedSqlException.SYNTAX, "A name must have 1 to " + MAX_NAME_LENGTH + " characters");
    }
    String position = lexer.formatPosition(token.offset());
    DdlStatement.Name name =
        new DdlStatement.Name(SqlParserUtil.toCase(token.text(), casing), position);
    advance();
    return name;
  }

  private void expectListEnd() {
    if (!accept(")")) {
      throw createExpectedTokenException("\",\" or \")\"");
    }
  }

  /**
   * Returns the current token as an upper-case keyword or a symbol, or the empty string if it is
   * quoted.
   */
  private String getKeyword() {
    return getKeyword(token);
  }

  static String getKeyword(Token token) {
    boolean quoted = token.kind() == DdlLexer.Kind.QUOTED || token.kind() == DdlLexer.Kind.STRING;
    return quoted ? "" : token.text().toUpperCase(Locale.ROOT);
  }

  /**
   * Consumes {@code first} if it is the current token, and then requires {@code followingKeywords}.
   */
  private boolean accept(String first, String... followingKeywords) {
    if (!getKeyword().equals(first)) {
      return false;
    }
    advance();
    for (String keyword : followingKeywords) {
      expect(keyword);
    }
    return true;
  }

  private void expect(String word) {
    if (!accept(word)) {
      throw createExpectedTokenException(word.length() == 1 ? '"' + word + '"' : word);
    }
  }

  private void advance() {
    token = lexer.nextToken();
  }

  private UncheckedSqlException createExpectedTokenException(String description) {
    String actualToken =
        token.kind() == DdlLexer.Kind.END ? "the end of the statement" : '"' + token.text() + '"';
    return createException(
        UncheckedSqlException.SYNTAX, "Expected " + description + " but found " + actualToken);
  }

  private UncheckedSqlException createUnsupportedException(String description) {
    return createException(UncheckedSqlException.UNSUPPORTED, description + " is not supported");
  }

  private UncheckedSqlException createException(String sqlState, String message) {
    return new UncheckedSqlException(
        sqlState, message + " at " + lexer.formatPosition(token.offset()));
  }
}
