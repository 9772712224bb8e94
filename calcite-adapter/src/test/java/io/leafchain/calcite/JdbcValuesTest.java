package io.leafchain.calcite;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.net.URL;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Date;
import java.sql.JDBCType;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLType;
import java.sql.Time;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.List;
import java.util.Map;
import java.util.TimeZone;
import java.util.UUID;
import javax.sql.rowset.serial.SerialBlob;
import javax.sql.rowset.serial.SerialClob;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each JDBC setter and getter preserves its value, or throws. */
class JdbcValuesTest {
  private TestConnection db;

  @BeforeEach
  void openDatabase() throws SQLException {
    db = TestConnection.open("mem:;timeZone=Asia/Kolkata");
  }

  @AfterEach
  void closeDatabase() throws SQLException {
    db.close();
  }

  private ResultSet queryFirstRow(String sql) throws SQLException {
    ResultSet result = db.connection.createStatement().executeQuery(sql);
    assertThat(result.next()).isTrue();
    return result;
  }

  /** Returns an argument of {@code type} for any JDBC method. A length or a scale is 1. */
  private static Object createSampleArgument(Class<?> type) throws Exception {
    return Map.<Class<?>, Object>ofEntries(
            Map.entry(boolean.class, true),
            Map.entry(byte.class, (byte) 1),
            Map.entry(short.class, (short) 1),
            Map.entry(int.class, 1),
            Map.entry(long.class, 1L),
            Map.entry(float.class, 1f),
            Map.entry(double.class, 1d),
            Map.entry(BigDecimal.class, BigDecimal.ONE),
            Map.entry(String.class, "C"),
            Map.entry(Object.class, "C"),
            Map.entry(byte[].class, new byte[] {1}),
            Map.entry(Date.class, Date.valueOf("2024-01-02")),
            Map.entry(Time.class, Time.valueOf("03:04:05")),
            Map.entry(Timestamp.class, Timestamp.valueOf("2024-01-02 03:04:05")),
            Map.entry(Calendar.class, Calendar.getInstance()),
            Map.entry(InputStream.class, new ByteArrayInputStream(new byte[] {'1'})),
            Map.entry(Reader.class, new StringReader("1")),
            Map.entry(Blob.class, new SerialBlob(new byte[] {1})),
            Map.entry(Clob.class, new SerialClob(new char[] {'1'})),
            Map.entry(URL.class, URI.create("file:/1").toURL()),
            Map.entry(SQLType.class, JDBCType.VARCHAR),
            Map.entry(Class.class, String.class),
            Map.entry(Map.class, Map.of()))
        .get(type);
  }

  /** Invokes {@code method} on {@code target}, and returns the exception that it threw, or null. */
  static Throwable invokeAndCatch(Object target, Method method) throws Exception {
    List<Object> arguments = new ArrayList<>();
    for (Class<?> type : method.getParameterTypes()) {
      arguments.add(createSampleArgument(type));
    }
    try {
      method.invoke(target, arguments.toArray());
      return null;
    } catch (InvocationTargetException e) {
      return e.getCause();
    }
  }

  @Test
  void everySetterReplacesValueOrThrowsFeatureNotSupported() throws Exception {
    int supportedSetterCount = 0;
    try (PreparedStatement statement = db.connection.prepareStatement("SELECT ?")) {
      for (Method setter : PreparedStatement.class.getDeclaredMethods()) {
        if (setter.getName().startsWith("set")) {
          statement.setString(1, "old");
          Throwable thrown = invokeAndCatch(statement, setter);
          if (thrown == null) {
            assertThat(TestConnection.readRows(statement.executeQuery()))
                .as("%s", setter)
                .doesNotContain("old");
            supportedSetterCount++;
          } else {
            assertThat(thrown).as("%s", setter).isInstanceOf(SQLFeatureNotSupportedException.class);
          }
        }
      }
    }
    assertThat(supportedSetterCount).isGreaterThan(45);
  }

  @Test
  void everyGetterReturnsOrThrowsSqlExceptionForEveryType() throws Exception {
    for (String value :
        List.of(
            "1",
            "2.5",
            "1E300",
            "TRUE",
            "'x'",
            "X'01'",
            "DATE '2024-01-02'",
            "TIME '03:04:05'",
            "TIMESTAMP '2024-01-02 03:04:05'",
            "CAST(NULL AS INT)",
            "NULL",
            "ARRAY[1]",
            "INTERVAL '1' DAY")) {
      ResultSet row = queryFirstRow("SELECT " + value + " AS c");
      for (Method getter : ResultSet.class.getDeclaredMethods()) {
        Throwable thrown =
            getter.getName().matches("(get|update).*") ? invokeAndCatch(row, getter) : null;
        if (thrown != null) {
          assertThat(thrown).as("%s of %s", getter, value).isInstanceOf(SQLException.class);
        }
      }
    }
  }

  @Test
  void storesStreamParametersWithoutTruncation() throws SQLException, IOException {
    db.executeAll("CREATE TABLE t(s VARCHAR, b VARBINARY)");
    String text = "ель ".repeat(5000);
    try (PreparedStatement insert = db.connection.prepareStatement("INSERT INTO t VALUES (?, ?)")) {
      insert.setCharacterStream(1, new StringReader(text));
      insert.setBinaryStream(2, new ByteArrayInputStream("abcdef".getBytes(US_ASCII)), 3);
      insert.execute();
      assertThatThrownBy(() -> insert.setCharacterStream(1, new StringReader("ab"), 3))
          .hasMessageContaining("ended at length 2");
    }
    ResultSet row = queryFirstRow("SELECT * FROM t");
    assertThat(new BufferedReader(row.getCharacterStream(1)).readLine()).isEqualTo(text);
    assertThat(row.getBinaryStream(2)).hasContent("abc");
  }

  @Test
  void valuesRoundTripInTheirJavaClass() throws SQLException {
    Map<String, List<Object>> values =
        Map.of(
            "BIGINT", List.of((byte) 1, (short) 2, 3, Long.MAX_VALUE, BigInteger.TEN, true),
            "DECIMAL(5,2)", List.of(new BigDecimal("1.25"), 1.25, 1.25f, "1.25"),
            "VARCHAR", List.of("ель", UUID.nameUUIDFromBytes(new byte[0]), 7),
            "DATE", List.of(LocalDate.of(1500, 3, 1), Date.valueOf("2024-02-29")),
            "TIME", List.of(LocalTime.of(1, 2, 3, 4_000_000), Time.valueOf("23:59:59")),
            "TIMESTAMP",
                List.of(
                    LocalDateTime.of(1969, 12, 31, 23, 59, 59, 999_000_000),
                    Timestamp.valueOf("2024-03-31 02:30:00.5"),
                    Instant.parse("2024-01-01T00:00:00.001Z"),
                    OffsetDateTime.parse("2024-01-01T00:00:00+05:30")));
    try (TestConnection defaultZoneDb = TestConnection.openInMemory()) {
      for (Map.Entry<String, List<Object>> column : values.entrySet()) {
        defaultZoneDb.executeAll(
            "CREATE TABLE t(c " + column.getKey() + ")", "INSERT INTO t VALUES (NULL)");
        for (Object value : column.getValue()) {
          defaultZoneDb.executeUpdate("UPDATE t SET c = ?", value);
          try (PreparedStatement query =
              defaultZoneDb.connection.prepareStatement("SELECT c FROM t")) {
            ResultSet row = query.executeQuery();
            assertThat(row.next()).isTrue();
            Object actual = row.getObject(1, value.getClass());
            if (value instanceof OffsetDateTime time) {
              assertThat((OffsetDateTime) actual).isAtSameInstantAs(time);
            } else {
              assertThat(actual).isEqualTo(value);
            }
          }
        }
        defaultZoneDb.executeAll("DROP TABLE t");
      }
    }
  }

  @Test
  void settersApplyTargetSqlTypeAndCalendar() throws SQLException {
    db.executeAll(
        "CREATE TABLE t(d DATE, ts TIMESTAMP, zoned TIMESTAMP, utc TIMESTAMP, n DECIMAL(5,3))");
    Instant midnight = Instant.parse("2024-01-02T00:00:00Z");
    Calendar utc = Calendar.getInstance(TimeZone.getTimeZone("UTC"));
    try (PreparedStatement insert =
        db.connection.prepareStatement("INSERT INTO t VALUES (?, ?, ?, ?, ?)")) {
      insert.setObject(1, LocalDate.of(2024, 1, 2), Types.DATE);
      insert.setObject(2, "2024-01-02 03:04:05", JDBCType.TIMESTAMP);
      insert.setObject(3, Timestamp.from(midnight), Types.TIMESTAMP);
      insert.setTimestamp(4, Timestamp.from(midnight), utc);
      insert.setObject(5, 1.256, Types.DECIMAL, 2);
      insert.execute();
      assertThatThrownBy(() -> insert.setObject(1, "soon", Types.DATE))
          .isInstanceOf(SQLDataException.class);
    }
    assertThat(db.queryText("SELECT * FROM t"))
        .isEqualTo("2024-01-02,2024-01-02 03:04:05,2024-01-02 05:30:00,2024-01-02 00:00:00,1.260");
    ResultSet row = queryFirstRow("SELECT zoned, utc FROM t");
    assertThat(row.getObject(1, Instant.class)).isEqualTo(midnight);
    assertThat(row.getTimestamp(2, utc).toInstant()).isEqualTo(midnight);
  }

  @Test
  void numericGettersThrowOnOverflow() throws SQLException {
    ResultSet row = queryFirstRow("SELECT 5000000000, 2.5, 1E300, 'x', CAST(NULL AS INT)");
    assertThatThrownBy(() -> row.getInt(1)).hasMessageContaining("out of range");
    assertThat(row.getInt(2)).isEqualTo(3);
    assertThatThrownBy(() -> row.getFloat(3)).hasMessageContaining("out of range");
    assertThatThrownBy(() -> row.getLong(4)).hasMessageContaining("Cannot convert 'x'");
    assertThat(row.getObject(5, Integer.class)).isNull();
    assertThat(row.wasNull()).isTrue();
  }

  @Test
  void rejectsUnboundOrUnsupportedParameter() throws SQLException {
    db.executeAll("CREATE TABLE t(a INT, b INT)");
    assertThat(db.expectSqlState("INSERT INTO t VALUES (?, ?)", 1)).isEqualTo("07001");
    assertThat(db.expectSqlState("INSERT INTO t VALUES (?, 1)", new Object())).isEqualTo("0A000");
  }
}
