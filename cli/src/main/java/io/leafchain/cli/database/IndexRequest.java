package io.leafchain.cli.database;

import io.leafchain.cli.csv.IdentifierNormalizer;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.terminal.UserError;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An index to create. Its table and columns have their stored names. */
public record IndexRequest(String table, List<KeyPart> parts) {
  public record KeyPart(String column, boolean descending) {}

  /** The distinct indexes that the --index flags request. */
  public static List<IndexRequest> parse(
      List<String> flags, Map<String, List<String>> columnsByTable) {
    return flags.stream().flatMap(flag -> parse(flag, columnsByTable).stream()).distinct().toList();
  }

  /**
   * Parses {@code [TABLE.]COL[,COL]...}, where a column may end in {@code desc} and may be written
   * as in the file's header. Without a table, it applies to every table that has the columns.
   */
  private static List<IndexRequest> parse(String flag, Map<String, List<String>> columnsByTable) {
    int dotIndex = flag.indexOf('.');
    String namedTable =
        dotIndex < 0 ? null : resolveName(flag.substring(0, dotIndex), columnsByTable.keySet());
    String list = namedTable == null ? flag : flag.substring(dotIndex + 1);
    List<IndexRequest> requests = new ArrayList<>();
    List<String> tableDescriptions = new ArrayList<>();
    columnsByTable.forEach((table, columns) -> {
      if (namedTable == null || namedTable.equals(table)) {
        parseKeyParts(list, columns)
            .ifPresent(parts -> requests.add(new IndexRequest(table, parts)));
        tableDescriptions.add(table + " has " + String.join(", ", columns));
      }
    });
    if (requests.isEmpty()) {
      throw new UserError(
          "--index %s: no such column. %s"
              .formatted(flag, String.join("; ", tableDescriptions).toLowerCase(Locale.ROOT)));
    }
    if (requests.get(0).parts.stream().map(KeyPart::column).distinct().count()
        < requests.get(0).parts.size()) {
      throw new UserError("--index " + flag + ": a column is named twice");
    }
    return requests;
  }

  /** An index name derived from the table and columns, which is not in {@code existingNames}. */
  public String generateName(Set<String> existingNames) {
    String rawName =
        parts.stream()
            .map(part -> part.column + (part.descending ? "_desc" : ""))
            .collect(Collectors.joining("_", "ix_" + table + "_", ""));
    String baseName = IdentifierNormalizer.toStoredName(IdentifierNormalizer.normalize(rawName));
    String name = baseName;
    for (int suffix = 2; existingNames.contains(name); suffix++) {
      name = baseName + "_" + suffix;
    }
    return name;
  }

  public String formatColumnList(UnaryOperator<String> identifierFormatter) {
    return parts.stream()
        .map(part -> identifierFormatter.apply(part.column) + (part.descending ? " DESC" : ""))
        .collect(Collectors.joining(", ", "(", ")"));
  }

  public String getCreateSql(String name, String tableSql) {
    return "CREATE INDEX "
        + Token.quote(name)
        + " ON "
        + tableSql
        + " "
        + formatColumnList(Token::quote);
  }

  /** The stored name in {@code names} that matches {@code inputName}, or null. */
  static @Nullable String resolveName(String inputName, Collection<String> names) {
    if (names.contains(inputName.strip())) {
      return inputName.strip();
    }
    String normalizedName =
        IdentifierNormalizer.toStoredName(IdentifierNormalizer.normalize(inputName));
    return names.stream()
        .filter(name ->
            IdentifierNormalizer.toStoredName(IdentifierNormalizer.normalize(name))
                .equals(normalizedName))
        .findFirst()
        .orElse(null);
  }

  private static Optional<List<KeyPart>> parseKeyParts(String list, List<String> columns) {
    List<KeyPart> parts = new ArrayList<>();
    for (String item : list.split(",", -1)) {
      String exactMatch = resolveName(item, columns);
      String column =
          exactMatch != null
              ? exactMatch
              : resolveName(item.replaceFirst("(?i)\\s(asc|desc)\\s*$", ""), columns);
      if (column == null) {
        return Optional.empty();
      }
      parts.add(new KeyPart(column, exactMatch == null && item.matches("(?is).*\\sdesc\\s*")));
    }
    return Optional.of(parts);
  }
}
