package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Behavior that the Javadoc of java.sql and the JDBC specification require. */
class JdbcContractTest {
  private TestConnection db;
  private Connection connection;
  private Statement statement;

  @BeforeEach
  void openDatabase() throws SQLException {
    db =
        TestConnection.openInMemory()
            .executeAll(
                "CREATE TABLE t(id INT AUTO_INCREMENT PRIMARY KEY, tiny TINYINT, small SMALLINT, name VARCHAR(9))",
                "INSERT INTO t(tiny, small, name) VALUES (1, 2, 'a%'), (3, 4, 'ab')");
    connection = db.connection;
    statement = connection.createStatement();
  }

  @AfterEach
  void closeDatabase() throws SQLException {
    db.close();
  }

  @Test
  void onlyNonEmptyResultIsBeforeFirstOrAfterLast() throws SQLException {
    for (int rowCount = 0; rowCount < 2; rowCount++) {
      ResultSet rows = statement.executeQuery("SELECT id FROM t WHERE id <= " + rowCount);
      assertThat(rows.isBeforeFirst()).isEqualTo(rowCount > 0);
      for (int i = 0; i < rowCount; i++) {
        assertThat(rows.next()).isTrue();
        assertThat(rows.getInt(1)).isOne();
      }
      assertThat(rows.next()).isFalse();
      assertThat(rows.isAfterLast()).isEqualTo(rowCount > 0);
    }
  }

  @Test
  void acceptsEscapeSyntaxAndNationalLiterals() throws SQLException {
    assertThat(db.queryText("SELECT id FROM t WHERE name LIKE 'a!%' {escape '!'}")).isEqualTo("1");
    assertThat(
            db.queryText(
                "SELECT {fn UCASE(name)}, '{limit}' FROM t ORDER BY id {LIMIT 1 OFFSET 1}"))
        .isEqualTo("AB,{limit}");
    assertThat(
            db.queryText(
                "SELECT "
                    + statement.enquoteNCharLiteral("ель n'")
                    + " || name FROM t WHERE id = 2"))
        .isEqualTo("ель n'ab");
  }

  @Test
  void getMoreResultsClearsCurrentResult() throws SQLException {
    PreparedStatement prepared = connection.prepareStatement("SELECT id FROM t");
    prepared.execute();
    statement.execute("UPDATE t SET tiny = 0");
    for (Statement executedStatement : List.of(statement, prepared)) {
      assertThat(executedStatement.getMoreResults()).isFalse();
      assertThat(executedStatement.getResultSet()).isNull();
      assertThat(executedStatement.getUpdateCount()).isEqualTo(-1);
    }
  }

  @Test
  void resultMetadataDescribesTheValues() throws SQLException {
    ResultSet rows =
        statement.executeQuery("SELECT id AS renamed, tiny, small, name, id + 0 FROM t");
    ResultSetMetaData metadata = rows.getMetaData();
    assertThat(rows.next()).isTrue();
    assertThat(List.of(rows.getObject("tiny"), rows.getObject(3))).containsExactly(1, 2);
    for (int column = 1; column <= 5; column++) {
      assertThat(metadata.getColumnClassName(column))
          .isEqualTo(rows.getObject(column).getClass().getName());
      assertThat(metadata.isAutoIncrement(column)).isEqualTo(column == 1);
    }
    for (Method method : ResultSetMetaData.class.getDeclaredMethods()) {
      if (method.getParameterCount() == 1) {
        assertThatThrownBy(() -> method.invoke(metadata, 6))
            .as(method.getName())
            .hasCauseInstanceOf(SQLException.class);
      }
    }
    assertThat(connection.prepareStatement("DELETE FROM t").getMetaData()).isNull();
  }

  @Test
  void abortClosesImmediatelyAndRollsBackOnExecutor() throws SQLException {
    try (TestConnection abortedConnection = TestConnection.open("mem:abort");
        TestConnection otherConnection = TestConnection.open("mem:abort;lockTimeout=0")) {
      abortedConnection.connection.setAutoCommit(false);
      abortedConnection.executeAll("CREATE TABLE t(id INT)");
      List<Runnable> tasks = new ArrayList<>();
      abortedConnection.connection.abort(tasks::add);
      assertThat(abortedConnection.connection.isClosed()).isTrue();
      tasks.forEach(Runnable::run);
      otherConnection.executeAll("CREATE TABLE t(id INT)", "DROP TABLE t");
    }
  }

  @Test
  void commitFailsInAutoCommitMode() {
    assertThat(catchThrowableOfType(SQLException.class, connection::commit).getSQLState())
        .isEqualTo("25000");
  }

  @Test
  void downgradedResultSetTypeAddsWarning() throws SQLException {
    assertThat((Throwable) connection.getWarnings()).isNull();
    connection
        .prepareStatement("VALUES 1", ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY)
        .close();
    assertThat(connection.getWarnings().getMessage()).contains("TYPE_FORWARD_ONLY");
    connection.clearWarnings();
    assertThat((Throwable) connection.getWarnings()).isNull();
  }

  @Test
  void identifierQuoteFollowsLexicalPolicy() throws SQLException {
    assertThat(connection.getMetaData().getIdentifierQuoteString()).isEqualTo("\"");
    try (TestConnection mysql = TestConnection.open("mem:;lex=MYSQL")) {
      assertThat(mysql.connection.getMetaData().getIdentifierQuoteString()).isEqualTo("`");
    }
  }
}
