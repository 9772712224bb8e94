package io.leafchain.calcite.prepare;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import io.leafchain.calcite.store.Cancellation;
import java.io.StringReader;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.parser.impl.SqlParserImpl;

/**
 * Parses a long statement on a thread with a stack in proportion to its length. Calcite's parser
 * recurses once for each term of an AND or OR.
 */
final class LargeStackParser extends SqlParserImpl {
  /** A shorter statement has too few terms to overflow the stack of an ordinary thread. */
  static final int MIN_LENGTH = 4000;

  private static final long STACK_BYTES_PER_CHAR = 256;
  private static final long MIN_STACK_BYTES = 2 << 20;
  private static final long MILLIS_PER_CANCEL_CHECK = 50;

  private final long stackBytes;
  private final Cancellation cancellation;

  LargeStackParser(String sql, Cancellation cancellation) {
    super(new StringReader(sql));
    setOriginalSql(sql);
    this.stackBytes = MIN_STACK_BYTES + STACK_BYTES_PER_CHAR * sql.length();
    this.cancellation = cancellation;
  }

  @Override
  public SqlNode parseSqlStmtEof() throws Exception {
    FutureTask<SqlNode> task = new FutureTask<>(super::parseSqlStmtEof);
    Thread.ofPlatform().name("leafchain-parser").daemon().stackSize(stackBytes).start(task);
    while (true) {
      try {
        return requireNonNull(
            Uninterruptibles.getUninterruptibly(
                task, MILLIS_PER_CANCEL_CHECK, TimeUnit.MILLISECONDS));
      } catch (TimeoutException _) {
        cancellation.throwIfCanceled();
      } catch (ExecutionException e) {
        Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
        throw (Exception) e.getCause();
      }
    }
  }
}
