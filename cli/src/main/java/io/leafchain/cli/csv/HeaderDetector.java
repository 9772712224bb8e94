package io.leafchain.cli.csv;

import io.leafchain.cli.terminal.UserError;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Distinguishes the header row from preceding titles and subsequent data, by a row's number of
 * non-empty cells and by whether it has text in the columns that later hold numbers or dates.
 */
final class HeaderDetector {
  private static final int MAX_PREAMBLE_ROWS = 30;

  private enum Kind {
    MISSING,
    NUMBER,
    DATE,
    TEXT
  }

  private final String fileName;
  private final List<Row> rows;
  private final int columnCount;
  private final int nonEmptyColumnCount;
  private final List<Kind> columnKinds = new ArrayList<>();

  HeaderDetector(String fileName, CsvSample sample) {
    this.fileName = fileName;
    rows = sample.rows();
    columnCount = sample.getColumnCount();
    List<Row> dataRows = rows.subList(rows.size() / 2, rows.size());
    for (int column = 0; column < columnCount; column++) {
      columnKinds.add(inferKind(dataRows, column));
    }
    nonEmptyColumnCount = (int) columnKinds.stream().filter(kind -> kind != Kind.MISSING).count();
  }

  Row detectHeader() {
    int limit = Math.min(rows.size(), MAX_PREAMBLE_ROWS);
    int headerIndex =
        IntStream.range(0, limit).filter(i -> isMostlyFilled(rows.get(i))).findFirst().orElse(0);
    for (int i = headerIndex + 1;
        i < limit && !isCompleteDataRow(rows.get(i - 1), rows.get(headerIndex));
        i++) {
      if (isBetterHeader(
          rows.get(i), rows.get(i).line() > rows.get(i - 1).line() + 1, rows.get(headerIndex))) {
        headerIndex = i;
      }
    }
    Row header = rows.get(headerIndex);
    rejectDataAsHeader(header);
    if (headerIndex + 1 < rows.size()) {
      rejectSecondHeader(header, rows.get(headerIndex + 1));
    }
    return header;
  }

  /** A title has few non-empty cells. An exported data frame leaves only its first name empty. */
  private boolean isMostlyFilled(Row row) {
    return row.countNonEmptyCells() * 2 > nonEmptyColumnCount
        || (row.getCell(0).isEmpty() && row.countNonEmptyCells() == nonEmptyColumnCount - 1);
  }

  /** The search ends at the first {@code row} that is unambiguously data for {@code header}. */
  private boolean isCompleteDataRow(Row row, Row header) {
    return row.line() > header.line()
        && row.cells().size() == header.cells().size()
        && row.countNonEmptyCells() >= nonEmptyColumnCount
        && (countTypedColumns() == 0 || countTextInTypedColumns(header) == countTypedColumns())
        && countTextInTypedColumns(row) == 0;
  }

  private boolean isBetterHeader(Row row, boolean afterGap, Row header) {
    if (!isMostlyFilled(row) || row.cells().size() != columnCount) {
      return false;
    }
    if (countTypedColumns() == 0) {
      return afterGap && row.countNonEmptyCells() > header.countNonEmptyCells();
    }
    return countTextInTypedColumns(row) == countTypedColumns()
        && (row.countNonEmptyCells() > header.countNonEmptyCells()
            || (afterGap && !isCompleteHeader(header)));
  }

  private boolean isCompleteHeader(Row row) {
    return row.cells().size() == columnCount && countTextInTypedColumns(row) == countTypedColumns();
  }

  private void rejectDataAsHeader(Row header) {
    int[] typedColumnIndexes = IntStream.range(0, columnCount).filter(this::isTyped).toArray();
    boolean matchesDataTypes =
        IntStream.of(typedColumnIndexes)
            .allMatch(i -> inferKind(header.getCell(i)) == columnKinds.get(i));
    // Years are common column names. This also holds when no column has a type.
    boolean allYears =
        IntStream.of(typedColumnIndexes).allMatch(i -> header.getCell(i).matches("(19|20)\\d\\d"));
    if (matchesDataTypes && !allYears) {
      throw new UserError(
          "%s, line %d: this looks like data, not column names. Give --no-header, or --header-line N."
              .formatted(fileName, header.line()));
    }
  }

  private void rejectSecondHeader(Row header, Row nextRow) {
    long numericColumnCount = columnKinds.stream().filter(kind -> kind == Kind.NUMBER).count();
    long typedValueCount =
        IntStream.range(0, columnCount)
            .filter(i -> isTyped(i) && inferKind(nextRow.getCell(i)) == columnKinds.get(i))
            .count();
    boolean hasBracketedUnit =
        IntStream.range(0, columnCount)
            .anyMatch(i -> isTyped(i) && nextRow.getCell(i).matches("[(\\[]\\D+"));
    boolean hasTextInTypedColumns = countTypedColumns() > 1 && countTextInTypedColumns(nextRow) > 0;
    if (numericColumnCount > 0
        && typedValueCount == 0
        && (hasTextInTypedColumns || hasBracketedUnit)) {
      throw new UserError(
          ("%1$s, line %3$d: this looks like units or a second header row. Leave it out with"
                  + " --skip-line %3$d, take the names from it with --header-line %3$d, or keep it"
                  + " as data with --header-line %2$d.")
              .formatted(fileName, header.line(), nextRow.line()));
    }
  }

  private long countTypedColumns() {
    return IntStream.range(0, columnCount).filter(this::isTyped).count();
  }

  private long countTextInTypedColumns(Row row) {
    return IntStream.range(0, columnCount)
        .filter(i -> isTyped(i) && inferKind(row.getCell(i)) == Kind.TEXT)
        .count();
  }

  private boolean isTyped(int column) {
    return columnKinds.get(column) == Kind.NUMBER || columnKinds.get(column) == Kind.DATE;
  }

  private static Kind inferKind(List<Row> rows, int column) {
    List<Kind> kinds =
        rows.stream()
            .map(row -> inferKind(row.getCell(column)))
            .filter(kind -> kind != Kind.MISSING)
            .distinct()
            .toList();
    return kinds.isEmpty() ? Kind.MISSING : kinds.size() == 1 ? kinds.get(0) : Kind.TEXT;
  }

  private static Kind inferKind(String cell) {
    if (cell.isEmpty() || ColumnProfile.isNullMarker(cell)) {
      return Kind.MISSING;
    }
    if (DecimalSeparator.isNumber(cell)) {
      return Kind.NUMBER;
    }
    return ParsedDate.parse(cell) != null ? Kind.DATE : Kind.TEXT;
  }
}
