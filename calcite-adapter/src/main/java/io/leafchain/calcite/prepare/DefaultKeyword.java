package io.leafchain.calcite.prepare;

import io.leafchain.calcite.ddl.SqlPreprocessor;
import io.leafchain.calcite.dialect.ExpressionCompiler;
import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.rel.IndexedTable;
import java.util.List;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlInsert;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlUpdate;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorCatalogReader;
import org.apache.calcite.sql.validate.SqlValidatorTable;
import org.apache.calcite.util.Util;

/** Resolves the placeholder identifier that {@link SqlPreprocessor} substituted for DEFAULT. */
final class DefaultKeyword {
  private DefaultKeyword() {}

  /** Rewrites {@code node} in place if it is an INSERT or UPDATE of a Leafchain table. */
  static void resolvePlaceholders(SqlNode node, SqlValidatorCatalogReader catalog) {
    if (node instanceof SqlUpdate update) {
      SqlNodeList values = update.getSourceExpressionList();
      for (int i = 0; i < values.size(); i++) {
        if (isPlaceholder(values.get(i))) {
          String name = Util.last(((SqlIdentifier) update.getTargetColumnList().get(i)).names);
          values.set(
              i,
              parseColumnDefault(
                  getTargetColumns(update.getTargetTable(), catalog), name, catalog.nameMatcher()));
        }
      }
    } else if (node instanceof SqlInsert insert
        && insert.getSource() instanceof SqlCall values
        && values.getKind() == SqlKind.VALUES
        && values.operand(0) instanceof SqlCall row
        && row.operandCount() == 1
        && isPlaceholder(row.operand(0))) {
      // Naming one column leaves all the others to their defaults too.
      SqlParserPos position = row.getParserPosition();
      String firstColumnName = getTargetColumns(insert.getTargetTable(), catalog).get(0).name();
      insert.setOperand(3, SqlNodeList.of(new SqlIdentifier(firstColumnName, position)));
      row.setOperand(0, SqlStdOperatorTable.DEFAULT.createCall(position));
    }
  }

  private static boolean isPlaceholder(SqlNode node) {
    return node instanceof SqlIdentifier name
        && name.isSimple()
        && !name.isComponentQuoted(0)
        && name.getSimple().equalsIgnoreCase(SqlPreprocessor.DEFAULT_PLACEHOLDER);
  }

  private static List<Column> getTargetColumns(SqlNode target, SqlValidatorCatalogReader catalog) {
    SqlValidatorTable table =
        target instanceof SqlIdentifier name ? catalog.getTable(name.names) : null;
    IndexedTable indexedTable = table == null ? null : table.unwrap(IndexedTable.class);
    if (indexedTable == null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.SYNTAX,
          "DEFAULT needs a Leafchain table, but the target is " + target);
    }
    return indexedTable.definition.columns;
  }

  private static SqlNode parseColumnDefault(
      List<Column> columns, String name, SqlNameMatcher matcher) {
    for (Column column : columns) {
      if (matcher.matches(column.name(), name) && column.identity() != null) {
        throw new UncheckedSqlException(
            UncheckedSqlException.UNSUPPORTED,
            "An UPDATE cannot set identity column " + name + " to DEFAULT");
      } else if (matcher.matches(column.name(), name) && column.defaultValue() != null) {
        return new ExpressionCompiler(column.defaultValue(), List.of(column)).parse();
      }
    }
    return SqlLiteral.createNull(SqlParserPos.ZERO);
  }
}
