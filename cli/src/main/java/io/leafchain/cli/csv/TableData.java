package io.leafchain.cli.csv;

import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Typed rows to load into a table. They can be read more than once. */
public interface TableData {
  /** Receives one row's values in column order, and their source line number. */
  interface Sink {
    void accept(long line, @Nullable Object[] values) throws SQLException;
  }

  /** The name of the data source, for messages. */
  String getSourceName();

  List<Column> columns();

  long rowCount();

  void forEachRow(Sink sink) throws SQLException;
}
