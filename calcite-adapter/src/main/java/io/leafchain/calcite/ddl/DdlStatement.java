package io.leafchain.calcite.ddl;

import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.StoredSql;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A parsed statement that Calcite's parser does not support. */
public sealed interface DdlStatement {
  /** An identifier, and its position in the statement. */
  record Name(String text, String position) {
    UncheckedSqlException createException(String sqlState, String message) {
      return new UncheckedSqlException(sqlState, message + " at " + position);
    }
  }

  /**
   * A column or an expression in a key.
   *
   * @param name the column's name, or the expression's text
   */
  record KeyColumn(
      Name name, @Nullable StoredSql expression, boolean descending, boolean nullsFirst) {}

  /** An index, or a constraint that an index enforces. */
  record Key(@Nullable Name name, IndexDefinition.Kind kind, List<KeyColumn> columns) {}

  /** A column in CREATE TABLE. */
  record ColumnDefinition(Name name, Column column) {}

  record CreateTable(Name name, boolean ifNotExists, List<ColumnDefinition> columns, List<Key> keys)
      implements DdlStatement {}

  record CreateIndex(Name table, boolean ifNotExists, Key key) implements DdlStatement {}

  /** DROP TABLE, or DROP MATERIALIZED VIEW. */
  record DropTable(Name name, boolean view, boolean ifExists) implements DdlStatement {}

  record Truncate(Name name, boolean restartIdentity) implements DdlStatement {}

  record CreateView(Name name, boolean ifNotExists, StoredSql query) implements DdlStatement {}

  record RefreshView(Name name) implements DdlStatement {}

  /** BACKUP TO, the one statement here that writes nothing in the database. */
  public record BackupTo(String path) implements DdlStatement {}

  record DropIndex(Name name, boolean ifExists) implements DdlStatement {}
}
