package io.leafchain.calcite.ddl;

import io.leafchain.calcite.model.StoredSql;
import io.leafchain.calcite.store.Cancellation;
import java.util.Iterator;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** Executes the query of a materialized view, over all schemas that are visible to its caller. */
public interface ViewQueryExecutor {
  /**
   * Adds to {@code query} the session state that determines its meaning, such as the current
   * schema.
   */
  StoredSql captureContext(StoredSql query);

  /** Starts {@code query} on a snapshot of this database's current state. */
  public RowIterator openQuery(StoredSql query, Cancellation cancellation);

  /** An iterator over a query's rows. Values have the classes that Calcite uses internally. */
  public interface RowIterator extends Iterator<@Nullable Object[]>, AutoCloseable {
    RelDataType getRowType();

    @Override
    void close();
  }
}
