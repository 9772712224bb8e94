package io.leafchain.cli.csv;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tracks which formats, such as day first or month first, are consistent with a column's values.
 */
final class FormatCandidates<W extends Enum<W>> {
  /** A value, and its line number. */
  record Cell(long line, String text) {}

  private final List<W> formats;
  private final Map<W, Cell> firstInvalidCells;

  /** For each pair of formats, the first value that they parse differently. */
  private final Map<List<W>, Cell> firstAmbiguousCells = new LinkedHashMap<>();

  FormatCandidates(Class<W> type) {
    formats = List.of(type.getEnumConstants());
    firstInvalidCells = new EnumMap<>(type);
  }

  /** Records {@code text} in each format. {@code parser} returns null where it is invalid. */
  void addValue(long lineNumber, String text, Function<W, @Nullable Object> parser) {
    for (W format : formats) {
      Object value = parser.apply(format);
      if (value == null) {
        firstInvalidCells.computeIfAbsent(format, key -> new Cell(lineNumber, text));
        continue;
      }
      for (W earlierFormat : formats.subList(0, formats.indexOf(format))) {
        if (!firstInvalidCells.containsKey(earlierFormat)
            && !value.equals(parser.apply(earlierFormat))) {
          firstAmbiguousCells.computeIfAbsent(
              List.of(earlierFormat, format), key -> new Cell(lineNumber, text));
        }
      }
    }
  }

  /** The formats in which every value is valid. */
  List<W> getValidFormats() {
    return formats.stream().filter(format -> !firstInvalidCells.containsKey(format)).toList();
  }

  List<Cell> getInvalidCells() {
    return List.copyOf(firstInvalidCells.values());
  }

  @Nullable Cell getInvalidCell(W format) {
    return firstInvalidCells.get(format);
  }

  /** A value that two valid formats parse differently, or null. */
  @Nullable Cell findAmbiguousCell() {
    List<W> validFormats = getValidFormats();
    return firstAmbiguousCells.entrySet().stream()
        .filter(pair -> validFormats.containsAll(pair.getKey()))
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse(null);
  }
}
