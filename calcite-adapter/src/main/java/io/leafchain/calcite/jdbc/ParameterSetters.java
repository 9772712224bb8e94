package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.prepare.PreparedSql;
import java.io.InputStream;
import java.io.Reader;
import java.math.BigDecimal;
import java.net.URL;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Date;
import java.sql.NClob;
import java.sql.Ref;
import java.sql.ResultSet;
import java.sql.RowId;
import java.sql.SQLException;
import java.sql.SQLType;
import java.sql.SQLXML;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.Arrays;
import java.util.Calendar;
import org.apache.calcite.avatica.AvaticaPreparedStatement;
import org.apache.calcite.avatica.Meta;
import org.jspecify.annotations.Nullable;

/**
 * All setters of a prepared statement. Each stores its value without loss, in a class that {@link
 * JdbcValues#toParameterValue} returns, or throws. Avatica's setters truncate some values, and
 * ignore streams.
 */
abstract class ParameterSetters extends AvaticaPreparedStatement {
  /** Each parameter's value, or {@link PreparedSql#UNBOUND}. */
  final @Nullable Object[] boundValues;

  ParameterSetters(JdbcConnection jdbcConnection, Meta.Signature signature, int holdability)
      throws SQLException {
    super(
        jdbcConnection,
        jdbcConnection.createStatementHandle(),
        signature,
        ResultSet.TYPE_FORWARD_ONLY,
        ResultSet.CONCUR_READ_ONLY,
        holdability);
    this.boundValues = new Object[signature.parameters.size()];
    Arrays.fill(boundValues, PreparedSql.UNBOUND);
  }

  private void bindParameter(int index, @Nullable Object value) throws SQLException {
    checkOpen();
    if (index < 1 || index > boundValues.length) {
      throw new SQLException(
          "There is no parameter " + index + "; the statement has " + boundValues.length,
          UncheckedSqlException.NO_SUCH_PARAMETER);
    }
    boundValues[index - 1] = value;
  }

  @Override
  public void clearParameters() throws SQLException {
    checkOpen();
    Arrays.fill(boundValues, PreparedSql.UNBOUND);
  }

  @Override
  public void setNull(int index, int type) throws SQLException {
    bindParameter(index, null);
  }

  @Override
  public void setNull(int index, int type, String typeName) throws SQLException {
    bindParameter(index, null);
  }

  @Override
  public void setBoolean(int index, boolean value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setByte(int index, byte value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setShort(int index, short value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setInt(int index, int value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setLong(int index, long value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setFloat(int index, float value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setDouble(int index, double value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setString(int index, @Nullable String value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setNString(int index, @Nullable String value) throws SQLException {
    bindParameter(index, value);
  }

  @Override
  public void setBigDecimal(int index, @Nullable BigDecimal value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setBytes(int index, byte @Nullable [] value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setDate(int index, @Nullable Date value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setTime(int index, @Nullable Time value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setTimestamp(int index, @Nullable Timestamp value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setURL(int index, @Nullable URL value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setArray(int index, @Nullable Array value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setBlob(int index, @Nullable Blob value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setClob(int index, @Nullable Clob value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setNClob(int index, @Nullable NClob value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setRef(int index, @Nullable Ref value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setRowId(int index, @Nullable RowId value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setSQLXML(int index, @Nullable SQLXML value) throws SQLException {
    setObject(index, value);
  }

  @Override
  public void setDate(int index, @Nullable Date value, @Nullable Calendar calendar)
      throws SQLException {
    bindParameter(
        index,
        JdbcValues.toParameterValue(
            value, calendar == null ? connection.getTimeZone() : calendar.getTimeZone()));
  }

  @Override
  public void setTime(int index, @Nullable Time value, @Nullable Calendar calendar)
      throws SQLException {
    bindParameter(
        index,
        JdbcValues.toParameterValue(
            value, calendar == null ? connection.getTimeZone() : calendar.getTimeZone()));
  }

  @Override
  public void setTimestamp(int index, @Nullable Timestamp value, @Nullable Calendar calendar)
      throws SQLException {
    bindParameter(
        index,
        JdbcValues.toParameterValue(
            value, calendar == null ? connection.getTimeZone() : calendar.getTimeZone()));
  }

  @Override
  public void setObject(int index, @Nullable Object value) throws SQLException {
    bindParameter(
        index,
        JdbcValues.needsNoConversion(value)
            ? value
            : JdbcValues.toParameterValue(value, connection.getTimeZone()));
  }

  @Override
  public void setObject(int index, @Nullable Object value, int type) throws SQLException {
    bindParameter(
        index, JdbcValues.toTypedParameterValue(value, type, -1, connection.getTimeZone()));
  }

  @Override
  public void setObject(int index, @Nullable Object value, int type, int scale)
      throws SQLException {
    bindParameter(
        index, JdbcValues.toTypedParameterValue(value, type, scale, connection.getTimeZone()));
  }

  @Override
  public void setObject(int index, @Nullable Object value, SQLType type) throws SQLException {
    setObject(index, value, type.getVendorTypeNumber());
  }

  @Override
  public void setObject(int index, @Nullable Object value, SQLType type, int scale)
      throws SQLException {
    setObject(index, value, type.getVendorTypeNumber(), scale);
  }

  @Override
  public void setAsciiStream(int index, @Nullable InputStream stream, int length)
      throws SQLException {
    bindParameter(index, JdbcValues.readAscii(stream, length));
  }

  @Override
  public void setAsciiStream(int index, @Nullable InputStream stream, long length)
      throws SQLException {
    bindParameter(index, JdbcValues.readAscii(stream, length));
  }

  @Override
  public void setAsciiStream(int index, @Nullable InputStream stream) throws SQLException {
    bindParameter(index, JdbcValues.readAscii(stream, JdbcValues.UNKNOWN_LENGTH));
  }

  @Override
  public void setBinaryStream(int index, @Nullable InputStream stream, int length)
      throws SQLException {
    bindParameter(index, JdbcValues.readBytes(stream, length));
  }

  @Override
  public void setBinaryStream(int index, @Nullable InputStream stream, long length)
      throws SQLException {
    bindParameter(index, JdbcValues.readBytes(stream, length));
  }

  @Override
  public void setBinaryStream(int index, @Nullable InputStream stream) throws SQLException {
    bindParameter(index, JdbcValues.readBytes(stream, JdbcValues.UNKNOWN_LENGTH));
  }

  @Override
  public void setBlob(int index, @Nullable InputStream stream, long length) throws SQLException {
    bindParameter(index, JdbcValues.readBytes(stream, length));
  }

  @Override
  public void setBlob(int index, @Nullable InputStream stream) throws SQLException {
    bindParameter(index, JdbcValues.readBytes(stream, JdbcValues.UNKNOWN_LENGTH));
  }

  @Override
  public void setCharacterStream(int index, @Nullable Reader stream, int length)
      throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, length));
  }

  @Override
  public void setCharacterStream(int index, @Nullable Reader stream, long length)
      throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, length));
  }

  @Override
  public void setCharacterStream(int index, @Nullable Reader stream) throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, JdbcValues.UNKNOWN_LENGTH));
  }

  @Override
  public void setNCharacterStream(int index, @Nullable Reader stream, long length)
      throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, length));
  }

  @Override
  public void setNCharacterStream(int index, @Nullable Reader stream) throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, JdbcValues.UNKNOWN_LENGTH));
  }

  @Override
  public void setClob(int index, @Nullable Reader stream, long length) throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, length));
  }

  @Override
  public void setClob(int index, @Nullable Reader stream) throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, JdbcValues.UNKNOWN_LENGTH));
  }

  @Override
  public void setNClob(int index, @Nullable Reader stream, long length) throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, length));
  }

  @Override
  public void setNClob(int index, @Nullable Reader stream) throws SQLException {
    bindParameter(index, JdbcValues.readText(stream, JdbcValues.UNKNOWN_LENGTH));
  }

  @Override
  @Deprecated
  public void setUnicodeStream(int index, InputStream stream, int length) throws SQLException {
    throw JdbcValues.createUnsupportedException("setUnicodeStream");
  }
}
