package io.leafchain.cli.csv;

import io.leafchain.cli.terminal.TextFile;
import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A file's first non-blank rows, split at {@code delimiter}.
 *
 * @param failure the error that ended the sampling, or null
 */
record CsvSample(char delimiter, List<Row> rows, @Nullable UserError failure) {
  private static final int MAX_ROWS = 200;
  private static final int MAX_CHARACTERS = 2_000_000;
  private static final Pattern EXCEL_HINT = Pattern.compile("(?is)\"?sep=([^\"\r\n])\"?[\r\n].*");

  /** The sample for the delimiter that yields the most rows with the same column count. */
  static CsvSample fromFile(TextFile file, CsvOptions options) throws IOException {
    Character hintedDelimiter = readExcelDelimiterHint(file);
    Character requestedDelimiter = options.getDelimiterCharacter();
    long firstLine =
        options.headerLine != null ? options.headerLine : hintedDelimiter != null ? 2 : 1;
    String candidates =
        requestedDelimiter != null
            ? "" + requestedDelimiter
            : hintedDelimiter != null ? "" + hintedDelimiter : ",\t;|";
    List<CsvSample> samples = new ArrayList<>();
    for (int i = 0; i < candidates.length(); i++) {
      char delimiter = candidates.charAt(i);
      try (RowReader reader = new RowReader(file.name(), file.openReader(), delimiter)) {
        samples.add(readSample(reader, delimiter, firstLine, options));
      }
    }
    for (CsvSample sample : samples) {
      if (sample.delimiter == ';' && sample.isOneColumnOfNumbersWithCommas()) {
        return sample;
      }
    }
    samples.sort(Comparator.comparingInt(CsvSample::computeScore).reversed());
    CsvSample bestSample = samples.get(0);
    if (samples.size() == 1
        || bestSample.computeScore() == 0
        || samples.get(1).computeScore() < bestSample.computeScore()) {
      return bestSample;
    }
    // Cell values often contain commas and semicolons, but rarely a tab.
    CsvSample secondBestSample = samples.get(1);
    if (bestSample.delimiter == '\t' || secondBestSample.delimiter == '\t') {
      return bestSample.delimiter == '\t' ? bestSample : secondBestSample;
    }
    throw new UserError(
        "%s: the fields could be separated by '%c' or by '%c'. Say which with --delimiter."
            .formatted(file.name(), bestSample.delimiter, secondBestSample.delimiter));
  }

  /** The most frequent number of cells in a row; the first one on a tie. */
  int getColumnCount() {
    Map<Integer, Integer> counts = new LinkedHashMap<>();
    rows.forEach(row -> counts.merge(row.cells().size(), 1, Integer::sum));
    return counts.entrySet().stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  private int computeScore() {
    int columnCount = getColumnCount();
    int consistentRowCount =
        (int) rows.stream().filter(row -> row.cells().size() == columnCount).count();
    if (columnCount > 1) {
      return 2 * consistentRowCount + (failure == null ? 1 : 0);
    }
    // A short or ragged file scores 1 if the delimiter splits any of its rows.
    return rows.stream().anyMatch(row -> row.cells().size() > 1) && rows.size() <= 2 ? 1 : 0;
  }

  private boolean isOneColumnOfNumbersWithCommas() {
    return failure == null
        && rows.size() > 1
        && rows.stream().allMatch(row -> row.cells().size() == 1)
        && !rows.get(0).getCell(0).matches("(?s).*[,\t|].*")
        && rows.stream().skip(1).allMatch(row -> DecimalSeparator.isNumber(row.getCell(0)))
        && rows.stream().anyMatch(row -> row.getCell(0).contains(","));
  }

  private static CsvSample readSample(
      RowReader reader, char delimiter, long firstLine, CsvOptions options) {
    List<Row> rows = new ArrayList<>();
    try {
      for (Row row = reader.readRow(); row != null; row = reader.readRow()) {
        if (row.line() >= firstLine
            && !row.isBlank()
            && !options.skippedLines.contains(row.line())) {
          rows.add(row);
        }
        if (rows.size() == MAX_ROWS
            || (rows.size() > 2 && reader.getCharactersRead() > MAX_CHARACTERS)) {
          break;
        }
      }
    } catch (UserError e) {
      return new CsvSample(delimiter, rows, e);
    }
    return new CsvSample(delimiter, rows, null);
  }

  private static @Nullable Character readExcelDelimiterHint(TextFile file) throws IOException {
    try (Reader reader = file.openReader()) {
      char[] head = new char[10];
      Matcher hint = EXCEL_HINT.matcher(new String(head, 0, Math.max(0, reader.read(head))));
      return hint.matches() ? hint.group(1).charAt(0) : null;
    }
  }
}
