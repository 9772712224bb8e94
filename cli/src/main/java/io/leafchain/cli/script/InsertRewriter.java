package io.leafchain.cli.script;

import io.leafchain.cli.syntax.TokenRewriter;
import io.leafchain.cli.syntax.TokenRewriter.Replacement;
import io.leafchain.cli.syntax.TokenSequence;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites the values of {@code INSERT ... VALUES} by their columns' types. A dump writes binary
 * and JSON values as string literals, which H2 would store as the literal's characters.
 */
final class InsertRewriter {
  /** Converts the tokens of one value to H2's SQL. */
  interface ValueConverter extends Function<TokenSequence, String> {}

  interface ConverterFactory {
    /** The converter for the 1-based {@code column}, or null if its values need no conversion. */
    @Nullable ValueConverter createConverter(ResultSetMetaData columns, int column)
        throws SQLException;
  }

  private static final String NAME = "(?:\"[^\"]*+\"|`[^`]*+`|[^\\s\"`(),;])++";

  /** Matches the table and the column list, so that most statements need not be tokenized. */
  private static final Pattern HEADER =
      Pattern.compile(
          "(?i)(?:INSERT|REPLACE)(?: +IGNORE)?(?: +INTO)? +(%s) *+(?:\\(((?:%1$s|[ ,])++)\\))?"
                  .formatted(NAME)
              + " *+(?:OVERRIDING +\\w+ +VALUE +)?VALUES?\\b");

  private final ScriptSession session;
  private final ConverterFactory factory;

  /** By a statement's header, the converters by the 0-based index of a value in a row. */
  private final Map<String, Map<Integer, ValueConverter>> cache = new HashMap<>();

  InsertRewriter(ScriptSession session, ConverterFactory factory) {
    this.session = session;
    this.factory = factory;
  }

  /** Executes {@code sql} if it is an {@code INSERT ... VALUES}, and returns whether it is. */
  boolean tryExecute(String sql) throws SQLException {
    Matcher header = HEADER.matcher(sql);
    if (!header.lookingAt()) {
      cache.clear(); // Any other statement may change a table's columns.
      return false;
    }
    boolean hasSlashedDates = SlashedDates.containsSlashedDate(sql);
    String cacheKey = hasSlashedDates + header.group();
    Map<Integer, ValueConverter> converters = cache.get(cacheKey);
    if (converters == null) {
      converters = createConverters(header.group(1), header.group(2), hasSlashedDates);
      cache.put(cacheKey, converters);
    }
    session.execute(
        converters.isEmpty()
            ? sql
            : header.group() + " " + rewriteRows(sql.substring(header.end()), converters));
    return true;
  }

  private Map<Integer, ValueConverter> createConverters(
      String table, @Nullable String columnList, boolean hasSlashedDates) throws SQLException {
    Map<Integer, ValueConverter> converters = new HashMap<>();
    try (ResultSet emptyResult =
        session.executeQuery(
            "SELECT %s FROM %s WHERE FALSE"
                .formatted(columnList == null ? "*" : columnList, table))) {
      ResultSetMetaData columns = emptyResult.getMetaData();
      for (int i = 0; i < columns.getColumnCount(); i++) {
        ValueConverter converter = factory.createConverter(columns, i + 1);
        if (converter != null) {
          converters.put(i, converter);
        } else if (hasSlashedDates
            && columns.getColumnTypeName(i + 1).matches("DATE|TIMESTAMP.*")) {
          converters.put(i, value -> SlashedDates.replaceWithDashes(value.getText()));
        }
      }
    }
    return converters;
  }

  private static String rewriteRows(String rows, Map<Integer, ValueConverter> converters) {
    TokenSequence tokens = TokenSequence.of(rows);
    int conflictClause = tokens.indexOf("ON");
    int end = conflictClause < 0 ? tokens.size() : conflictClause;
    return TokenRewriter.rewrite(
        tokens,
        index ->
            index < end && tokens.get(index).is("(")
                ? new Replacement(
                    tokens.skipBrackets(index), rewriteRow(tokens.splitBrackets(index), converters))
                : null);
  }

  private static String rewriteRow(
      List<TokenSequence> values, Map<Integer, ValueConverter> converters) {
    StringBuilder row = new StringBuilder("(");
    for (int i = 0; i < values.size(); i++) {
      row.append(i == 0 ? "" : ", ");
      row.append(converters.getOrDefault(i, TokenSequence::getText).apply(values.get(i)));
    }
    return row.append(')').toString();
  }
}
