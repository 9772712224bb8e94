package io.leafchain.cli.csv;

import io.leafchain.cli.terminal.UserError;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.h2.util.ParserUtil;
import org.jspecify.annotations.Nullable;

/** Turns headers and file names into identifiers that need no quotes. */
public final class IdentifierNormalizer {
  private static final int MAX_LENGTH = 100;

  private IdentifierNormalizer() {}

  /** Maps {@code Organization Name} to {@code organization_name}. Empty if no letter or digit. */
  public static String normalize(String text) {
    String name =
        Normalizer.normalize(text, Normalizer.Form.NFKC)
            .toLowerCase(Locale.ROOT)
            .replace("\u0307", "")
            .replaceAll("[^\\p{L}\\p{M}\\p{Nd}]+", "_")
            .replaceAll("^_|_$", "");
    if (name.codePointCount(0, name.length()) > MAX_LENGTH) {
      name = name.substring(0, name.offsetByCodePoints(0, MAX_LENGTH));
    }
    if (!name.isEmpty() && !Character.isLetter(name.codePointAt(0))) {
      return "_" + name;
    }
    // TOP is a keyword only after SELECT, where a column name can also appear.
    boolean isReserved =
        name.equals("top") || (!name.isEmpty() && ParserUtil.isKeyword(toStoredName(name), false));
    return isReserved ? name + "_" : name;
  }

  /** {@code name} as both engines store an unquoted identifier. */
  public static String toStoredName(String name) {
    return name.toUpperCase(Locale.ROOT);
  }

  /**
   * The table name from {@code requestedName} or, if that is null, from the name of {@code file}.
   */
  public static String getTableName(@Nullable String requestedName, Path file) {
    if (requestedName != null) {
      if (normalize(requestedName).isEmpty()) {
        throw new UserError(
            "--table needs a name with a letter or a digit in it, not '" + requestedName + "'");
      }
      return requestedName.matches("_\\w+")
          ? requestedName.toLowerCase(Locale.ROOT)
          : normalize(requestedName);
    }
    String name = normalize(String.valueOf(file.getFileName()).replaceFirst("\\.[^.]*$", ""));
    return name.isEmpty() ? "data" : name;
  }

  /**
   * A distinct name for each header. A duplicate gets a numeric suffix that no other header has.
   */
  static List<String> getColumnNames(List<String> headers) {
    List<String> normalizedHeaders = headers.stream().map(IdentifierNormalizer::normalize).toList();
    Set<String> headerNames =
        new HashSet<>(normalizedHeaders.stream().map(IdentifierNormalizer::toStoredName).toList());
    Set<String> assignedNames = new HashSet<>();
    List<String> names = new ArrayList<>();
    for (String header : normalizedHeaders) {
      String baseName = header.isEmpty() ? "column_" + (names.size() + 1) : header;
      String name = baseName;
      int suffix = 1;
      while (assignedNames.contains(toStoredName(name))
          || (!name.equals(header) && headerNames.contains(toStoredName(name)))) {
        suffix++;
        name = baseName.replaceFirst("_$", "") + "_" + suffix;
      }
      assignedNames.add(toStoredName(name));
      names.add(name);
    }
    return names;
  }
}
