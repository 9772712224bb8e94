package io.leafchain.cli.csv;

import io.leafchain.cli.terminal.UserError;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that specify a CSV file's format. Unspecified properties are detected. */
public final class CsvOptions {
  public static final String HEADING = "%nReading CSV (detected unless given):%n";
  public static final String ENCODING_HINT =
      "Give its encoding, as in --encoding windows-1250, or save it as UTF-8.";

  enum Totals {
    KEEP,
    SKIP
  }

  @Option(names = "--encoding", paramLabel = "NAME", description = "Such as windows-1251.")
  @Nullable Charset encoding;

  @Option(names = "--delimiter", paramLabel = "CHAR", description = "One character, or tab.")
  @Nullable String delimiter;

  @Option(names = "--header-line", paramLabel = "N", description = "The line of column names.")
  @Nullable Long headerLine;

  @Option(names = "--no-header", description = "Name the columns column_1, column_2, ...")
  boolean noHeader;

  @Option(
      names = "--skip-line",
      paramLabel = "N",
      split = ",",
      description = "Leave out the rows that start on these lines.")
  List<Long> skippedLines = new ArrayList<>();

  @Option(names = "--fill-short-rows", description = "Read the cells that a row lacks as NULL.")
  boolean fillShortRows;

  @Option(names = "--totals", paramLabel = "keep|skip", description = "A last row of totals.")
  @Nullable Totals totals;

  @Option(names = "--date-order", paramLabel = "dmy|mdy|ymd", description = "How to read 01/02/03.")
  @Nullable DateOrder dateOrder;

  @Option(names = "--decimal-mark", paramLabel = "point|comma", description = "How to read 1,234.")
  @Nullable DecimalSeparator decimalSeparator;

  @Option(
      names = "--text",
      paramLabel = "COL",
      split = ",",
      description = "Keep these columns as text, as written.")
  List<String> textColumns = new ArrayList<>();

  @Option(
      names = "--number",
      paramLabel = "COL",
      split = ",",
      description = "Read values such as 1E5 in these columns as numbers.")
  List<String> numberColumns = new ArrayList<>();

  /** The value of {@code --encoding}, or null if the flag is absent. */
  public @Nullable Charset getEncoding() {
    return encoding;
  }

  @Nullable Character getDelimiterCharacter() {
    if (delimiter == null) {
      return null;
    }
    if (delimiter.equalsIgnoreCase("tab") || delimiter.equals("\\t")) {
      return '\t';
    }
    if (delimiter.length() != 1 || "\"\r\n".contains(delimiter)) {
      throw new UserError(
          "--delimiter takes one character other than a quote, or the word tab, not '"
              + delimiter
              + "'");
    }
    return delimiter.charAt(0);
  }
}
