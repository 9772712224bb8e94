package io.leafchain.cli.csv;

import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.UserError;
import java.io.Closeable;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Splits text into rows, within the limits on their size. */
final class RowReader implements Closeable {
  static final int MAX_COLUMNS = 4_096;
  static final int MAX_FIELD_LENGTH = 4_000_000;
  static final int MAX_ROW_LENGTH = 16_000_000;

  /**
   * A sentinel row appended to the input. The parser accepts an unterminated quote, and reads the
   * rest of the file into its field, which then ends with the sentinel. U+FFFF is a noncharacter.
   */
  private static final String SENTINEL_ROW = "\uFFFFend\uFFFF";

  private final String fileName;
  private final SentinelReader source;
  private final RowCollector collector = new RowCollector();
  private final Iterator<Row> rows;

  RowReader(String fileName, Reader reader, char delimiter) {
    this.fileName = fileName;
    source = new SentinelReader(reader);
    rows =
        CsvReader.builder()
            .fieldSeparator(delimiter)
            .skipEmptyLines(false)
            .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
            .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
            .trimWhitespacesAroundQuotes(true)
            .maxBufferSize(2 * MAX_FIELD_LENGTH)
            .build(collector, source)
            .iterator();
  }

  /** The next row, blank or not, or null after the last. */
  @Nullable Row readRow() {
    Row row;
    try {
      if (!rows.hasNext()) {
        return null;
      }
      row = rows.next();
    } catch (CsvParseException e) {
      throw translateException(e);
    }
    String lastCell = row.cells().isEmpty() ? "" : row.cells().get(row.cells().size() - 1);
    if (lastCell.equals(SENTINEL_ROW)) {
      return null;
    }
    if (lastCell.endsWith(SENTINEL_ROW)) {
      throw createError("a quote is opened and never closed");
    }
    return row;
  }

  long getCharactersRead() {
    return source.characterCount;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  private UserError translateException(CsvParseException failure) {
    Throwable cause = failure.getCause() != null ? failure.getCause() : failure;
    if (cause instanceof UserError userError) {
      return userError;
    }
    return String.valueOf(cause.getMessage()).contains("buffer size")
        ? createFieldTooLongError()
        : createError("text follows a closing quote. Inside a quoted field, write a quote twice.");
  }

  private UserError createFieldTooLongError() {
    return createError(
        "a field is over the limit of "
            + Formatting.formatCount(MAX_FIELD_LENGTH, "character")
            + ", or a quote is never closed");
  }

  private UserError createError(String message) {
    return new UserError(fileName + ", line " + collector.lineNumber + ": " + message);
  }

  private final class RowCollector extends AbstractBaseCsvCallbackHandler<Row> {
    private List<String> cells = new ArrayList<>();
    private long lineNumber = 1;
    private int rowLength;

    @Override
    protected void handleBegin(long startingLine) {
      cells = new ArrayList<>(cells.size());
      lineNumber = startingLine;
      rowLength = 0;
    }

    @Override
    protected void handleField(int index, char[] buffer, int offset, int length, boolean quoted) {
      rowLength += length;
      if (length > MAX_FIELD_LENGTH) {
        throw createFieldTooLongError();
      }
      if (index >= MAX_COLUMNS) {
        throw createError(
            "the row is over the limit of " + Formatting.formatCount(MAX_COLUMNS, "column"));
      }
      if (rowLength > MAX_ROW_LENGTH) {
        throw createError(
            "the row is over the limit of " + Formatting.formatCount(MAX_ROW_LENGTH, "character"));
      }
      String field = new String(buffer, offset, length);
      cells.add(quoted ? field.replace("\r\n", "\n").replace('\r', '\n') : Row.trim(field));
    }

    @Override
    protected Row buildRecord() {
      return new Row(lineNumber, cells);
    }
  }

  /** Counts the characters of the file, and appends {@code SENTINEL_ROW}. */
  private static final class SentinelReader extends Reader {
    private final Reader delegate;
    private final Reader sentinel = new StringReader("\n" + SENTINEL_ROW);
    private long characterCount;

    SentinelReader(Reader reader) {
      this.delegate = reader;
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
      int readCount = delegate.read(buffer, offset, length);
      if (readCount < 0) {
        return sentinel.read(buffer, offset, length);
      }
      characterCount += readCount;
      return readCount;
    }

    @Override
    public void close() throws IOException {
      delegate.close();
    }
  }
}
