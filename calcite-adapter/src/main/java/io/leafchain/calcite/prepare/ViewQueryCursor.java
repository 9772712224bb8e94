package io.leafchain.calcite.prepare;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import io.leafchain.calcite.ddl.ViewQueryExecutor;
import java.util.Arrays;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** The rows of a materialized view's query, which starts when the first row is requested. */
final class ViewQueryCursor extends AbstractIterator<@Nullable Object[]>
    implements ViewQueryExecutor.RowIterator {
  private final CompiledStatement plan;
  private final Execution execution;
  private @Nullable Enumerator<Object> source;

  ViewQueryCursor(CompiledStatement plan, Execution execution) {
    this.plan = plan;
    this.execution = execution;
  }

  @Override
  public RelDataType getRowType() {
    return requireNonNull(plan.signature.rowType);
  }

  @Override
  protected @Nullable Object @Nullable [] computeNext() {
    if (source == null) {
      source = plan.signature.enumerable(execution).enumerator();
    }
    if (!source.moveNext()) {
      return endOfData();
    }
    Object current = source.current();
    @Nullable Object[] row = new Object[plan.signature.columns.size()];
    Arrays.setAll(
        row, i -> CompiledStatement.extractColumn(plan.signature.cursorFactory, current, i));
    return row;
  }

  @Override
  public void close() {
    try {
      if (source != null) {
        source.close();
      }
    } finally {
      execution.releaseResources();
    }
  }
}
