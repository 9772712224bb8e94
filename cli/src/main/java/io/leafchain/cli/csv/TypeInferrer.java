package io.leafchain.cli.csv;

import io.leafchain.cli.csv.ColumnProfile.Kind;
import io.leafchain.cli.csv.ColumnProfile.KindCount;
import io.leafchain.cli.csv.FormatCandidates.Cell;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.UserError;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Infers each column's type. An ambiguous format is resolved by a flag, then by the file's other
 * columns, and is otherwise an error.
 */
final class TypeInferrer {
  private static final Pattern WITH_UNIT =
      Pattern.compile("-?\\p{Sc}\\h?-?\\d[\\d.,]*|-?\\d[\\d.,]*(\\h?[\\p{Sc}%]|\\h\\p{L}{1,3})");

  private final String fileName;
  private final char delimiter;
  private final CsvOptions options;
  private final Consumer<String> notes;
  private final @Nullable DecimalSeparator fileDecimalSeparator;
  private final @Nullable DateOrder fileDateOrder;

  TypeInferrer(
      String fileName,
      char delimiter,
      CsvOptions options,
      List<ColumnProfile> profiles,
      Consumer<String> notes) {
    this.fileName = fileName;
    this.delimiter = delimiter;
    this.options = options;
    this.notes = notes;
    fileDecimalSeparator =
        findUnambiguousFormat(profiles, Kind.NUMBER, profile -> profile.decimalSeparators);
    fileDateOrder = findUnambiguousFormat(profiles, Kind.DATE, profile -> profile.dateOrders);
  }

  /** If {@code isKnownNumeric} is true, values that could be codes are treated as numbers. */
  ColumnConverter inferConverter(
      int columnIndex, String columnName, ColumnProfile profile, boolean isKnownNumeric) {
    ColumnConverter converter =
        switch (profile.getKind()) {
          case NUMBER -> inferNumberConverter(columnIndex, columnName, profile, isKnownNumeric);
          case DATE -> inferDateConverter(columnIndex, columnName, profile);
          case BOOLEAN ->
              new ColumnConverter(
                  columnIndex,
                  new Column(columnName, Column.Type.BOOLEAN),
                  DecimalSeparator.POINT,
                  DateOrder.DMY,
                  false);
          case TEXT -> createTextConverter(columnIndex, columnName, profile);
        };
    if (converter.column().type() != Column.Type.VARCHAR && profile.firstNullMarker != null) {
      notes.accept(describeCell(columnName, profile.firstNullMarker) + " is read as NULL");
    }
    return converter;
  }

  private ColumnConverter inferNumberConverter(
      int columnIndex, String columnName, ColumnProfile profile, boolean isKnownNumeric) {
    List<DecimalSeparator> validFormats = profile.decimalSeparators.getValidFormats();
    DecimalSeparator separator = options.decimalSeparator;
    Cell ambiguousCell = profile.decimalSeparators.findAmbiguousCell();
    if (separator != null) {
      requireValidFormat(columnName, profile.decimalSeparators, separator, "--decimal-mark");
    } else if (validFormats.isEmpty()) {
      notes.accept(
          describeMixedFormats(columnName, profile.decimalSeparators, "decimal points and commas")
              + ", so it is text");
      return ColumnConverter.forText(columnIndex, columnName, false);
    } else if (ambiguousCell == null) {
      separator = validFormats.get(0);
    } else {
      separator = resolveDecimalSeparator(columnName, ambiguousCell);
    }
    Column column = profile.createNumberColumn(columnName, separator);
    if (column.type() == Column.Type.VARCHAR) {
      notes.accept(
          fileName + ": column " + columnName + " has too many digits for a number, so it is text");
    }
    Cell possibleCode = profile.codeDetector.findPossibleCode();
    if (possibleCode != null && !isKnownNumeric && column.type() != Column.Type.VARCHAR) {
      throw new UserError(
          "%s is ambiguous. Give --text %2$s to keep its spelling, or --number %2$s to read it as %3$s."
              .formatted(
                  describeCell(columnName, possibleCode),
                  columnName,
                  Objects.requireNonNull(separator.parse(possibleCode.text()))
                      .stripTrailingZeros()
                      .toPlainString()));
    }
    Cell firstCell = Objects.requireNonNull(profile.kindCounts.get(Kind.NUMBER)).firstCell;
    if (columnName.matches("(.*_)?date(_.*)?")
        && firstCell.text().matches("[2-5]\\d{4}([.,]\\d+)?")) {
      notes.accept(
          describeCell(columnName, firstCell)
              + " may be a spreadsheet's serial date, and stays a number");
    }
    return new ColumnConverter(columnIndex, column, separator, DateOrder.DMY, false);
  }

  private DecimalSeparator resolveDecimalSeparator(String columnName, Cell ambiguousCell) {
    boolean hasPoint = ambiguousCell.text().contains(".");
    // Programs that write decimal commas use another field delimiter.
    if (delimiter == ',' && hasPoint && fileDecimalSeparator != DecimalSeparator.COMMA) {
      return DecimalSeparator.POINT;
    }
    if (fileDecimalSeparator != null && !(delimiter == ',' && hasPoint)) {
      return fileDecimalSeparator;
    }
    if (fileDecimalSeparator == null && (delimiter == ',' || (delimiter != ';' && hasPoint))) {
      notes.accept(
          "%s is read as %s. If that is wrong, give --decimal-mark comma."
              .formatted(
                  describeCell(columnName, ambiguousCell),
                  DecimalSeparator.POINT.parse(ambiguousCell.text())));
      return DecimalSeparator.POINT;
    }
    throw new UserError(
        "%s is ambiguous. Give --decimal-mark point to read it as %s, or --decimal-mark comma for %s."
            .formatted(
                describeCell(columnName, ambiguousCell),
                DecimalSeparator.POINT.parse(ambiguousCell.text()),
                DecimalSeparator.COMMA.parse(ambiguousCell.text())));
  }

  private ColumnConverter inferDateConverter(
      int columnIndex, String columnName, ColumnProfile profile) {
    if (profile.hasOffset && profile.hasLocalTime) {
      notes.accept(
          fileName
              + ": column "
              + columnName
              + " has times with and without a zone, so it is text");
      return ColumnConverter.forText(columnIndex, columnName, false);
    }
    List<DateOrder> validFormats = profile.dateOrders.getValidFormats();
    DateOrder order = options.dateOrder;
    Cell ambiguousCell = profile.dateOrders.findAmbiguousCell();
    if (validFormats.isEmpty()) {
      throw new UserError(
          describeMixedFormats(columnName, profile.dateOrders, "day-first and month-first dates")
              + ". Correct the file, or give --text "
              + columnName
              + ".");
    } else if (order != null) {
      requireValidFormat(columnName, profile.dateOrders, order, "--date-order");
    } else if (ambiguousCell == null) {
      order = validFormats.get(0);
    } else if (fileDateOrder != null && validFormats.contains(fileDateOrder)) {
      order = fileDateOrder;
    } else if (profile.hasDottedDate && validFormats.contains(DateOrder.DMY)) {
      order = DateOrder.DMY;
      notes.accept(
          describeCell(columnName, ambiguousCell)
              + " is read day first. If the year is first, give --date-order ymd.");
    } else {
      throw new UserError(
          describeCell(columnName, ambiguousCell)
              + " is ambiguous: it does not say what comes first. Give "
              + validFormats.stream()
                  .map(format -> "--date-order " + toLowerCaseName(format))
                  .collect(Collectors.joining(" or "))
              + ".");
    }
    if (profile.hasOffset) {
      notes.accept(fileName + ": the times in column " + columnName + " are stored in UTC");
    }
    if (profile.hasShortYear) {
      notes.accept(
          "%s: two-digit years in column %s are read as %d to %d"
              .formatted(
                  fileName,
                  columnName,
                  ParsedDate.TWO_DIGIT_YEAR_BASE,
                  ParsedDate.TWO_DIGIT_YEAR_BASE + 99));
    }
    return new ColumnConverter(
        columnIndex, profile.createDateColumn(columnName), DecimalSeparator.POINT, order, false);
  }

  /** Text is lossless but sorts lexicographically, so an unexpected text column gets a note. */
  private ColumnConverter createTextConverter(
      int columnIndex, String columnName, ColumnProfile profile) {
    List<Map.Entry<Kind, KindCount>> kindsByFrequency =
        profile.kindCounts.entrySet().stream()
            .sorted(Comparator.comparingLong(entry -> -entry.getValue().count))
            .toList();
    if (kindsByFrequency.size() > 1 && kindsByFrequency.get(0).getKey() != Kind.TEXT) {
      Cell outlier = kindsByFrequency.get(1).getValue().firstCell;
      if (!outlier.text().matches("0\\d+")) {
        notes.accept(
            "%s is not a %s, so the column is text"
                .formatted(
                    describeCell(columnName, outlier),
                    toLowerCaseName(kindsByFrequency.get(0).getKey())));
      }
    } else if (!kindsByFrequency.isEmpty()) {
      Cell firstCell = kindsByFrequency.get(0).getValue().firstCell;
      if (WITH_UNIT.matcher(firstCell.text()).matches()) {
        notes.accept(
            describeCell(columnName, firstCell)
                + " has a unit or currency sign, so the column is text");
      }
    }
    return ColumnConverter.forText(columnIndex, columnName, false);
  }

  private <W extends Enum<W>> void requireValidFormat(
      String columnName, FormatCandidates<W> candidates, W format, String flag) {
    Cell invalidCell = candidates.getInvalidCell(format);
    if (invalidCell != null) {
      throw new UserError(
          "%s does not fit %s %s. To keep the column as text, give --text %s."
              .formatted(
                  describeCell(columnName, invalidCell),
                  flag,
                  toLowerCaseName(format),
                  columnName));
    }
  }

  private String describeMixedFormats(
      String columnName, FormatCandidates<?> candidates, String description) {
    Cell firstCell = candidates.getInvalidCells().get(0);
    Cell secondCell = candidates.getInvalidCells().get(1);
    return "%s: column %s mixes %s (%s on line %d, %s on line %d)"
        .formatted(
            fileName,
            columnName,
            description,
            Formatting.quote(firstCell.text()),
            firstCell.line(),
            Formatting.quote(secondCell.text()),
            secondCell.line());
  }

  private String describeCell(String columnName, Cell cell) {
    return "%s, line %d: %s in column %s"
        .formatted(fileName, cell.line(), Formatting.quote(cell.text()), columnName);
  }

  private static String toLowerCaseName(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }

  /**
   * The only valid format of some column of {@code kind}, or null if none or if columns conflict.
   */
  private static <W extends Enum<W>> @Nullable W findUnambiguousFormat(
      List<ColumnProfile> profiles,
      Kind kind,
      Function<ColumnProfile, FormatCandidates<W>> candidates) {
    List<W> unambiguousFormats =
        profiles.stream()
            .filter(profile -> profile.getKind() == kind)
            .map(profile -> candidates.apply(profile).getValidFormats())
            .filter(formats -> formats.size() == 1)
            .map(formats -> formats.get(0))
            .distinct()
            .toList();
    return unambiguousFormats.size() == 1 ? unambiguousFormats.get(0) : null;
  }
}
