package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.UncheckedSqlException;
import java.sql.SQLException;
import java.sql.Savepoint;
import org.jspecify.annotations.Nullable;

/** The handle of a session's savepoint. It has identity equality. */
final class JdbcSavepoint implements Savepoint {
  private final int id;
  private final @Nullable String name;

  JdbcSavepoint(int id, @Nullable String name) {
    this.id = id;
    this.name = name;
  }

  @Override
  public int getSavepointId() throws SQLException {
    if (name != null) {
      throw new SQLException(
          "The savepoint has a name, and no id", UncheckedSqlException.NO_SUCH_SAVEPOINT);
    }
    return id;
  }

  @Override
  public String getSavepointName() throws SQLException {
    if (name == null) {
      throw new SQLException(
          "The savepoint has an id, and no name", UncheckedSqlException.NO_SUCH_SAVEPOINT);
    }
    return name;
  }
}
