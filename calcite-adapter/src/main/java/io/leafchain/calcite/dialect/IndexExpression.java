package io.leafchain.calcite.dialect;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.RowExpression;
import io.leafchain.calcite.model.StoredSql;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlOperator;
import org.jspecify.annotations.Nullable;

/** An index's expression. It is compiled lazily, to keep startup fast. */
public final class IndexExpression implements RowExpression {
  private final StoredSql source;
  private final ColumnType type;
  private final String evaluatorVersion;
  private final Supplier<RexNode> rex;
  private final Supplier<Function<@Nullable Object[], @Nullable Object>> compiledFunction;

  private IndexExpression(
      StoredSql source, ColumnType type, String evaluatorVersion, List<Column> columns) {
    this.evaluatorVersion = evaluatorVersion;
    this.source = source;
    this.type = type;
    this.rex = Suppliers.memoize(() -> new ExpressionCompiler(source, columns).toRex());
    this.compiledFunction =
        Suppliers.memoize(() -> new ExpressionCompiler(source, columns).compileFunction(rex.get()));
  }

  /** Creates an expression that was loaded from the catalog. */
  public static RowExpression fromCatalog(
      StoredSql source, ColumnType type, String evaluatorVersion, List<Column> columns) {
    return new IndexExpression(source, type, evaluatorVersion, columns);
  }

  /**
   * Compiles a new expression. Throws unless {@code source} is a deterministic function of the row.
   */
  public static RowExpression compileExpression(StoredSql source, List<Column> columns) {
    ExpressionCompiler compiler = new ExpressionCompiler(source, columns);
    RexNode rex = compiler.toRex();
    SqlOperator nondeterministicOperator = ExpressionCompiler.findNondeterministicOperator(rex);
    if (nondeterministicOperator != null) {
      throw compiler.createRejection(nondeterministicOperator.getName() + " is not deterministic");
    }
    ColumnType type = ColumnType.fromRelType(rex.getType());
    if (type == null) {
      throw compiler.createRejection("an index cannot hold its type, " + rex.getType());
    } else if (!RexUtil.containsInputRef(rex)) {
      throw compiler.createRejection("it depends on no column");
    }
    IndexExpression expression =
        new IndexExpression(source, type, EvaluatorVersion.getCurrent(source), columns);
    requireNonNull(expression.compiledFunction.get());
    return expression;
  }

  @Override
  public StoredSql getSource() {
    return source;
  }

  @Override
  public ColumnType getType() {
    return type;
  }

  @Override
  public RexNode getRexNode() {
    return rex.get();
  }

  @Override
  public @Nullable Object evaluate(@Nullable Object[] row) {
    Object value = compiledFunction.get().apply(row);
    return value == null ? null : type.coerceValue(value, source.text());
  }

  @Override
  public String getEvaluatorVersion() {
    return evaluatorVersion;
  }

  @Override
  public boolean isStale() {
    return !evaluatorVersion.equals(EvaluatorVersion.getCurrent(source));
  }
}
