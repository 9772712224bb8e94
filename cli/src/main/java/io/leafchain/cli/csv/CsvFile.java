package io.leafchain.cli.csv;

import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.TextFile;
import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A CSV file that has been scanned once: every row is well formed, and each column's type holds all
 * of its values. Only one row is in memory at a time.
 */
public final class CsvFile implements TableData {
  private static final Pattern TOTALS_LABEL =
      Pattern.compile("(?i)((grand )?totals?|sum|summe|gesamt|totale|totaal):?");

  private final String name;
  private final TextFile file;
  private final FileTime lastModifiedTime;
  private final CsvOptions options;
  private final Progress progress;
  private final char delimiter;
  private final Row header;
  private final Set<Long> skippedLines;
  private final List<ColumnConverter> converters = new ArrayList<>();
  private long rowCount;

  /**
   * Reads {@code file}. {@code existingTypes} resolves the types that the values leave ambiguous.
   */
  public static CsvFile read(
      Path file, CsvOptions options, ExistingColumnTypes existingTypes, Progress progress) {
    CsvFile csv = readWithoutColumnCheck(file, options, existingTypes, progress);
    requireNamedColumns(options, List.of(csv));
    return csv;
  }

  /** Rejects a {@code --text} or {@code --number} column that none of {@code files} has. */
  public static void requireNamedColumns(CsvOptions options, List<CsvFile> files) {
    List<String> availableColumns =
        files.stream()
            .flatMap(csv -> IdentifierNormalizer.getColumnNames(csv.header.cells()).stream())
            .toList();
    requireColumns("--text", options.textColumns, availableColumns);
    requireColumns("--number", options.numberColumns, availableColumns);
  }

  private static void requireColumns(
      String flag, List<String> columns, List<String> availableColumns) {
    for (String column : columns) {
      if (!availableColumns.contains(IdentifierNormalizer.normalize(column))) {
        throw new UserError(
            "%s %s: no such column. The columns are: %s"
                .formatted(
                    flag, column, Formatting.truncate(String.join(", ", availableColumns), 1000)));
      }
    }
  }

  /** Like {@link #read}, but a column that a flag names may belong to another file. */
  public static CsvFile readWithoutColumnCheck(
      Path file, CsvOptions options, ExistingColumnTypes existingTypes, Progress progress) {
    progress.startTask("Reading " + file.getFileName());
    try {
      CsvFile csv = new CsvFile(file, options, progress);
      csv.createConverters(existingTypes);
      return csv;
    } catch (IOException e) {
      throw InputFiles.createError(file, e);
    }
  }

  private CsvFile(Path path, CsvOptions options, Progress progress) throws IOException {
    this.options = options;
    this.progress = progress;
    name = path.toString();
    file = TextFile.of(path, options.encoding, CsvOptions.ENCODING_HINT, progress::printNote);
    lastModifiedTime = Files.getLastModifiedTime(file.path());
    skippedLines = new HashSet<>(options.skippedLines);
    CsvSample sample = CsvSample.fromFile(file, options);
    if (sample.rows().isEmpty()) {
      throw sample.failure() != null
          ? sample.failure()
          : new UserError(
              name + (options.headerLine == null ? " is empty" : " ends before --header-line"));
    }
    delimiter = sample.delimiter();
    Row firstRow = sample.rows().get(0);
    if (options.noHeader) {
      header = new Row(firstRow.line() - 1, Collections.nCopies(firstRow.cells().size(), "?"));
    } else if (options.headerLine != null) {
      header = firstRow;
    } else {
      header = new HeaderDetector(name, sample).detectHeader();
      if (header.line() > firstRow.line()) {
        progress.printNote(
            "%s: the column names are taken from line %d. --header-line chooses another."
                .formatted(name, header.line()));
      }
    }
  }

  @Override
  public String getSourceName() {
    return name;
  }

  @Override
  public List<Column> columns() {
    return converters.stream().map(ColumnConverter::column).toList();
  }

  @Override
  public long rowCount() {
    return rowCount;
  }

  @Override
  public void forEachRow(Sink sink) throws SQLException {
    try (RowReader reader = openRowReader()) {
      requireUnchanged();
      for (Row row = readDataRow(reader); row != null; row = readDataRow(reader)) {
        @Nullable Object[] values = new Object[converters.size()];
        for (int i = 0; i < values.length; i++) {
          values[i] = converters.get(i).readValue(row);
        }
        sink.accept(row.line(), values);
      }
      requireUnchanged();
    } catch (IOException e) {
      throw InputFiles.createError(name, e);
    }
  }

  private void createConverters(ExistingColumnTypes existingTypes) throws IOException {
    List<ColumnProfile> profiles = profileColumns();
    List<String> names = IdentifierNormalizer.getColumnNames(header.cells());
    List<String> textColumns =
        options.textColumns.stream().map(IdentifierNormalizer::normalize).toList();
    List<String> numberColumns =
        options.numberColumns.stream().map(IdentifierNormalizer::normalize).toList();
    TypeInferrer inferrer =
        new TypeInferrer(name, delimiter, options, profiles, progress::printNote);
    for (int i = 0; i < names.size(); i++) {
      String column = names.get(i);
      if (header.getCell(i).isEmpty() && profiles.get(i).isEmpty()) {
        continue;
      }
      if (column.endsWith("_")
          || !column.equals(IdentifierNormalizer.normalize(header.getCell(i)))) {
        noteRenamedColumn(header.getCell(i), column);
      }
      boolean verbatim = textColumns.contains(column);
      boolean isNumber = numberColumns.contains(column);
      ColumnConverter converter =
          verbatim
                  || existingTypes.textColumns().contains(IdentifierNormalizer.toStoredName(column))
              ? ColumnConverter.forText(i, column, verbatim)
              : inferrer.inferConverter(
                  i,
                  column,
                  profiles.get(i),
                  isNumber
                      || existingTypes
                          .nonTextColumns()
                          .contains(IdentifierNormalizer.toStoredName(column)));
      if (isNumber && !converter.column().isNumeric() && !profiles.get(i).isEmpty()) {
        throw new UserError(
            "--number %s: in %s, the column is %s"
                .formatted(column, name, converter.column().getSqlType()));
      }
      converters.add(converter);
    }
  }

  private void noteRenamedColumn(String headerText, String column) {
    if (!options.noHeader) {
      progress.printNote(
          name + ": the header " + Formatting.quote(headerText) + " becomes column " + column);
    }
  }

  private List<ColumnProfile> profileColumns() throws IOException {
    List<ColumnProfile> profiles =
        Stream.generate(ColumnProfile::new).limit(header.cells().size()).toList();
    long fileSize = Files.size(file.path());
    try (RowReader reader = openRowReader()) {
      Row row = readDataRow(reader);
      while (row != null) {
        Row nextRow = readDataRow(reader);
        if (nextRow == null && rowCount > 1 && isSkippedTotals(row)) {
          skippedLines.add(row.line());
          break;
        }
        for (int i = 0; i < profiles.size(); i++) {
          profiles.get(i).addValue(row.line(), row.getCell(i));
        }
        rowCount++;
        progress.updateProgress(reader.getCharactersRead(), fileSize);
        row = nextRow;
      }
    }
    return profiles;
  }

  private boolean isSkippedTotals(Row lastRow) {
    List<String> values = lastRow.cells().stream().filter(cell -> !cell.isBlank()).toList();
    List<String> textValues =
        values.stream().filter(cell -> !DecimalSeparator.isNumber(cell)).toList();
    if (values.size() < 2
        || textValues.size() != 1
        || !TOTALS_LABEL.matcher(textValues.get(0)).matches()) {
      return false;
    }
    if (options.totals == null) {
      throw new UserError(
          "%s, line %d: this looks like a row of totals. Give --totals skip or --totals keep."
              .formatted(name, lastRow.line()));
    }
    return options.totals == CsvOptions.Totals.SKIP;
  }

  private @Nullable Row readDataRow(RowReader reader) {
    for (Row row = reader.readRow(); row != null; row = reader.readRow()) {
      if (row.line() <= header.line() || row.isBlank() || skippedLines.contains(row.line())) {
        continue;
      }
      // A trailing delimiter in only the header, or only the rows, loses no data.
      boolean isShort = row.cells().size() < header.getUsedCellCount();
      if ((isShort && !options.fillShortRows) || row.getUsedCellCount() > header.cells().size()) {
        throw new UserError(
            "%s, line %d: the row has %s, but line %d has %d. Correct it, or give --skip-line %2$d%s."
                .formatted(
                    name,
                    row.line(),
                    Formatting.formatCount(row.cells().size(), "field"),
                    options.noHeader ? header.line() + 1 : header.line(),
                    header.cells().size(),
                    isShort ? ", or --fill-short-rows for NULL in every missing cell" : ""));
      }
      return row;
    }
    return null;
  }

  private RowReader openRowReader() throws IOException {
    return new RowReader(name, file.openReader(), delimiter);
  }

  private void requireUnchanged() throws IOException {
    if (!Files.getLastModifiedTime(file.path()).equals(lastModifiedTime)) {
      throw new UserError(name + " changed while it was being read");
    }
  }
}
