package io.leafchain.calcite;

import java.nio.charset.Charset;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.jdbc.CalciteFactory;
import org.apache.calcite.jdbc.CalciteJdbc41Factory;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.util.ConversionUtil;

/**
 * Computes reference results with plain Calcite, from unindexed tables that do not use Leafchain.
 */
final class Oracle {
  private Oracle() {}

  /**
   * Opens a plain Calcite connection that accepts any Unicode text, as the Leafchain driver does.
   */
  static TestConnection openConnection() throws SQLException {
    CalciteFactory factory = new CalciteJdbc41Factory();
    JavaTypeFactory typeFactory =
        new JavaTypeFactoryImpl() {
          @Override
          public Charset getDefaultCharset() {
            return Charset.forName(ConversionUtil.NATIVE_UTF16_CHARSET_NAME);
          }
        };
    return new TestConnection(
        factory.newConnection(
            new org.apache.calcite.jdbc.Driver(),
            factory,
            "jdbc:calcite:",
            new Properties(),
            null,
            typeFactory));
  }

  /**
   * Adds to {@code oracle} a table with the row type of {@code tableName} in {@code leafchain}.
   * {@code rows} are in Calcite's internal representation.
   */
  static void addTable(
      TestConnection oracle, TestConnection leafchain, String tableName, List<Object[]> rows)
      throws SQLException {
    Table rowTypeSource =
        leafchain
            .connection
            .unwrap(CalciteConnection.class)
            .getRootSchema()
            .subSchemas()
            .get("PUBLIC")
            .tables()
            .get(tableName);
    oracle
        .connection
        .unwrap(CalciteConnection.class)
        .getRootSchema()
        .add(tableName, new RowListTable(rowTypeSource, rows));
  }

  static final class RowListTable extends AbstractTable implements ScannableTable {
    private final Table rowTypeSource;
    private final List<Object[]> rows;

    RowListTable(Table rowTypeSource, List<Object[]> rows) {
      this.rowTypeSource = rowTypeSource;
      this.rows = rows;
    }

    @Override
    public RelDataType getRowType(RelDataTypeFactory typeFactory) {
      return rowTypeSource.getRowType(typeFactory);
    }

    @Override
    public Enumerable<Object[]> scan(DataContext root) {
      return Linq4j.asEnumerable(rows);
    }
  }
}
