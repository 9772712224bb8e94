package io.leafchain.cli.database;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategies;
import java.io.IOException;
import java.io.Writer;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Prints a result as CSV, the same from either engine. NULL is nothing, and empty text is "". */
final class CsvPrinter {
  private CsvPrinter() {}

  static void print(ResultSet rows, Writer out) throws SQLException, IOException {
    CsvWriter csv =
        CsvWriter.builder()
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(QuoteStrategies.EMPTY)
            .bufferSize(0)
            .build(out);
    ResultSetMetaData metadata = rows.getMetaData();
    int[] types = new int[metadata.getColumnCount()];
    @Nullable String[] cells = new String[types.length];
    for (int i = 0; i < types.length; i++) {
      types[i] = metadata.getColumnType(i + 1);
      cells[i] = metadata.getColumnLabel(i + 1);
    }
    csv.writeRecord(cells);
    while (rows.next()) {
      for (int i = 0; i < types.length; i++) {
        cells[i] = ResultValues.formatValue(rows, i + 1, types[i]);
      }
      csv.writeRecord(cells);
    }
    csv.flush();
  }
}
