package io.leafchain.h2.plan.rewrite;

import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.expression.ForwardingExpression;
import io.leafchain.h2.reflect.ExpressionWalker;
import io.leafchain.h2.reflect.SelectAccess;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.mvstore.db.MVTable;
import org.h2.mvstore.tx.Transaction;
import org.h2.table.TableFilter;
import org.h2.value.DataType;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * An expression with a subquery, evaluated once for each combination of correlation values. H2
 * would run the subquery for every row.
 *
 * <p>Results are valid for one execution of the SELECT, during which its snapshot, its parameters
 * and the rows of any enclosing query are constant. A write by its own transaction invalidates
 * them. Nothing is cached under lazy execution, where the client can run any statement between two
 * rows.
 */
final class MemoizedSubquery extends ForwardingExpression {
  /** Finding the correlation columns takes about as long as this number of evaluations. */
  private static final int CALLS_BEFORE_ANALYSIS = 4;

  private static final int MAX_ENTRIES = 4096;
  private static final int MAX_VALUE_BYTES = 256;

  /** With fewer hits by the time the cache is full, caching costs more than it saves. */
  private static final int MIN_HIT_COUNT = MAX_ENTRIES / 4;

  private final Select select;
  private int callCount;

  /** The SELECT's columns that the value depends on. Null unless it depends on nothing else. */
  private @Nullable List<ExpressionColumn> inputs;

  /** Soft, because H2 retains statements long after they have run. */
  private @Nullable SoftReference<ResultCache> cacheReference;

  /** The results of one execution, at one savepoint of its transaction. */
  private static final class ResultCache {
    final Map<Object, Value> resultsByInputs = new HashMap<>();
    final ExecutionCounter counter;
    final long executionNumber;
    final Transaction transaction;
    final long savepointId;
    long hitCount;
    boolean isDisabled;

    ResultCache(ExecutionCounter counter, Transaction transaction) {
      this.counter = counter;
      this.executionNumber = counter.getExecutionCount();
      this.transaction = transaction;
      this.savepointId = transaction.setSavepoint();
    }

    boolean isValidFor(ExecutionCounter currentCounter, Transaction currentTransaction) {
      return counter.equals(currentCounter)
          && executionNumber == currentCounter.getExecutionCount()
          && transaction.equals(currentTransaction)
          && savepointId == currentTransaction.setSavepoint();
    }

    void put(Object key, Value result) {
      if (resultsByInputs.size() < MAX_ENTRIES) {
        resultsByInputs.put(key, result);
      } else {
        isDisabled = hitCount < MIN_HIT_COUNT;
        hitCount = 0;
        resultsByInputs.clear();
      }
    }
  }

  MemoizedSubquery(Expression original, Select select) {
    super(original);
    this.select = select;
  }

  @Override
  public Value getValue(SessionLocal session) {
    if (callCount <= CALLS_BEFORE_ANALYSIS && callCount++ == CALLS_BEFORE_ANALYSIS) {
      inputs = findInputs();
    }
    ResultCache cache = inputs == null ? null : getCache(session);
    Object key = inputs == null || cache == null ? null : createKey(inputs);
    if (cache == null || key == null) {
      return getOriginal().getValue(session);
    }
    Value result = cache.resultsByInputs.get(key);
    if (result != null) {
      cache.hitCount++;
      return result;
    }
    result = getOriginal().getValue(session);
    if (isSmall(result)) {
      cache.put(key, result);
    }
    return result;
  }

  private @Nullable List<ExpressionColumn> findInputs() {
    List<TableFilter> filters = SelectAccess.getFilters(select);
    List<ExpressionColumn> columns = new ArrayList<>();
    for (Object node : ExpressionWalker.listNodes(getOriginal())) {
      if (node instanceof TableFilter filter
          && (!(filter.getTable() instanceof MVTable table) || table.hasSelectTrigger())) {
        return null;
      } else if (node instanceof ExpressionColumn column
          && filters.contains(column.getTableFilter())) {
        columns.add(column);
      }
    }
    // A function could roll back changes and make the same number of other changes.
    return ExpressionAnalyzer.isDeterministic(getOriginal()) && select.isReadOnly()
        ? columns
        : null;
  }

  /** Null if caching is disabled, or if the executions cannot be distinguished. */
  private @Nullable ResultCache getCache(SessionLocal session) {
    if (session.isLazyQueryExecution()
        || !(select.getTopTableFilter().getIndex() instanceof ExecutionCounter counter)) {
      return null;
    }
    Transaction transaction = session.getTransaction();
    ResultCache cache = cacheReference == null ? null : cacheReference.get();
    if (cache == null || !cache.isValidFor(counter, transaction)) {
      cache = new ResultCache(counter, transaction);
      cacheReference = new SoftReference<>(cache);
    }
    return cache.isDisabled ? null : cache;
  }

  /** The values of {@code columns} in the current row. Null if one is not usable as a key. */
  private static @Nullable Object createKey(List<ExpressionColumn> columns) {
    if (columns.size() == 1) {
      return createKey(columns.get(0));
    }
    List<Value> values = new ArrayList<>(columns.size());
    for (int i = 0; i < columns.size(); i++) {
      Value value = createKey(columns.get(i));
      if (value == null) {
        return null;
      }
      values.add(value);
    }
    return values;
  }

  /** Reads the row directly, as the expression might return a value stored with a group. */
  private static @Nullable Value createKey(ExpressionColumn column) {
    Value value = column.getTableFilter().getValue(column.getColumn());
    return value != null && isUsableAsKey(value) ? value : null;
  }

  /** Case-insensitive strings, for example, can be equal although a subquery distinguishes them. */
  private static boolean isUsableAsKey(Value value) {
    return switch (value.getValueType()) {
      case Value.CHAR, Value.VARCHAR, Value.NUMERIC -> isSmall(value);
      case Value.NULL,
          Value.BOOLEAN,
          Value.TINYINT,
          Value.SMALLINT,
          Value.INTEGER,
          Value.BIGINT,
          Value.DATE,
          Value.TIMESTAMP,
          Value.UUID ->
          true;
      default -> false;
    };
  }

  /** A large object lives only as long as its result, and an array or a row may hold one. */
  private static boolean isSmall(Value value) {
    int type = value.getValueType();
    return type != Value.ARRAY
        && type != Value.ROW
        && !DataType.isLargeObject(type)
        && value.getMemory() <= MAX_VALUE_BYTES;
  }
}
