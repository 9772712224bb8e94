package io.leafchain.h2.reflect;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.nio.channels.FileChannel;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.h2.api.DatabaseEventListener;
import org.h2.command.Command;
import org.h2.engine.Database;
import org.h2.engine.SessionLocal;
import org.h2.index.IndexCondition;
import org.h2.message.DbException;
import org.h2.mvstore.Chunk;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.MVStoreException;
import org.h2.mvstore.MVStoreTool;
import org.h2.mvstore.RandomAccessStore;
import org.h2.mvstore.RootReference;
import org.h2.mvstore.db.MVTable;
import org.h2.mvstore.db.Store;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionMap;
import org.h2.mvstore.tx.TransactionStore;
import org.h2.store.FileStore;
import org.h2.table.TableFilter;
import org.h2.value.CompareModeIcu4J;
import org.jspecify.annotations.Nullable;

/** Reflective access to non-public fields and methods of H2. */
@SuppressWarnings("unchecked") // reflection erases the types that H2 declares
public final class H2Internals {
  private static final int LOG_ID_BITS = 40;
  private static final Class<?> SNAPSHOT = ReflectiveField.findClass("org.h2.mvstore.tx.Snapshot");

  private static final ReflectiveField TABLES = ReflectiveField.of(Store.class, "tableMap");
  private static final ReflectiveField CONDITIONS =
      ReflectiveField.of(TableFilter.class, "indexConditions");

  private static final ReflectiveField LAYOUT =
      ReflectiveField.of(org.h2.mvstore.FileStore.class, "layout");
  private static final ReflectiveField CHUNKS =
      ReflectiveField.of(org.h2.mvstore.FileStore.class, "chunks");
  private static final ReflectiveField DEAD_CHUNKS =
      ReflectiveField.of(org.h2.mvstore.FileStore.class, "deadChunks");
  private static final ReflectiveField UNDO_LOGS =
      ReflectiveField.of(TransactionStore.class, "undoLogs");

  private static final ReflectiveField OPEN_MAPS =
      ReflectiveField.of(Transaction.class, "transactionMaps");
  private static final ReflectiveField HELD_SNAPSHOT =
      ReflectiveField.of(TransactionMap.class, "snapshot");
  private static final ReflectiveField ROOT = ReflectiveField.of(SNAPSHOT, "root");
  private static final ReflectiveField COMMITTING =
      ReflectiveField.of(SNAPSHOT, "committingTransactions");

  // A method handle is faster to call than a ReflectiveField, but slower to create. The JVM
  // generates code for one that converts its arguments, so these erase only the return type.
  private static final MethodHandle GET_SNAPSHOT = findMethod(TransactionMap.class, "getSnapshot");
  private static final MethodHandle NEW_SNAPSHOT =
      findMethod(TransactionMap.class, "createSnapshot");
  private static final MethodHandle GET_STATEMENT_SNAPSHOT =
      findMethod(TransactionMap.class, "getStatementSnapshot");
  private static final MethodHandle VERSION = findFieldGetter(RootReference.class, "updateCounter");

  private H2Internals() {}

  /** Only registered tables get rollback triggers and LOB clean-up. */
  public static void registerTable(Store store, MVTable table) {
    ((Map<String, MVTable>) TABLES.get(store)).put(table.getMapName(), table);
  }

  /**
   * A {@link ReflectiveField} would load H2's server and compiler, which are the types of other
   * fields of {@code Database}.
   */
  public static @Nullable DatabaseEventListener getEventListener(Database database) {
    MethodHandle listener =
        findTypedGetter(Database.class, "eventListener", DatabaseEventListener.class);
    try {
      return (DatabaseEventListener) listener.invokeExact(database);
    } catch (Throwable e) {
      throw MethodHandleLookup.toUnchecked(e);
    }
  }

  /** Removes a table that was unlocked early from its session's list, so it can be locked again. */
  public static void unregisterLock(SessionLocal session, MVTable table) {
    MethodHandleLookup.invokePrivateMethod(SessionLocal.class, "unlock", session, table);
  }

  /** Converts {@code failure} to the exception that H2 reports for it. */
  public static DbException convertException(Store store, MVStoreException failure) {
    return (DbException)
        Objects.requireNonNull(
            MethodHandleLookup.invokePrivateMethod(
                Store.class, "convertMVStoreException", store, failure));
  }

  /** Returns H2's internal list of the index conditions of {@code filter}. */
  static List<IndexCondition> getIndexConditions(TableFilter filter) {
    return (List<IndexCondition>) CONDITIONS.get(filter);
  }

  /** Throws if {@link java.sql.Statement#cancel} was called. */
  public static void checkCancelled(Command command) {
    try {
      CancelCheckHolder.CHECK.invokeExact(command);
    } catch (Throwable e) {
      throw DbException.convert(e);
    }
  }

  public static Object getIcuCollator(CompareModeIcu4J mode) {
    return ReflectiveField.of(CompareModeIcu4J.class, "collator").get(mode);
  }

  /**
   * Returns the channel of {@code file}, whose positional I/O takes one system call instead of two.
   */
  public static FileChannel getChannel(FileStore file) {
    return (FileChannel) SpillChannelHolder.CHANNEL.get(file);
  }

  /** Returns H2's layout map, which holds the location of each chunk. */
  public static Map<String, String> getLayout(org.h2.mvstore.FileStore<?> file) {
    return (Map<String, String>) LAYOUT.get(file);
  }

  /**
   * Opens the sort map {@code name} of an index build that a crash interrupted. H2 would open it as
   * another map type in order to delete it, and so miscount the pages of its file. Applied on every
   * supported H2 (2.3.232 to 2.6.260).
   */
  public static void openSortBuffer(MVStore store, String name) {
    Object builder =
        MethodHandleLookup.invokePrivateMethod(MVStoreTool.class, "getGenericMapBuilder", null);
    store.openMap(name, ((MVMap.Builder<?, ?>) Objects.requireNonNull(builder)).singleWriter());
  }

  /** Points the header of H2's file at the last chunk. */
  public static void writeHeader(org.h2.mvstore.FileStore<?> file) {
    MethodHandleLookup.invokePrivateMethod(RandomAccessStore.class, "writeStoreHeader", file);
  }

  /** The chunks that wait for their space to be reused. */
  public static Collection<?> getDeadChunks(org.h2.mvstore.FileStore<?> file) {
    return (Collection<?>) DEAD_CHUNKS.get(file);
  }

  /** Replaces H2's record of {@code chunk} with the header in the file, if that is valid. */
  public static void reloadChunkFromHeader(org.h2.mvstore.FileStore<?> file, Chunk<?> chunk) {
    if (MethodHandleLookup.invokePrivateMethod(
            org.h2.mvstore.FileStore.class, "readChunkHeaderAndFooter", file, chunk.block, chunk.id)
        instanceof Chunk<?> header) {
      ((Map<Integer, Chunk<?>>) CHUNKS.get(file)).put(chunk.id, header);
      getDeadChunks(file).remove(chunk);
    }
  }

  public static Collection<Chunk<?>> getChunks(org.h2.mvstore.FileStore<?> file) {
    return ((Map<Integer, Chunk<?>>) CHUNKS.get(file)).values();
  }

  /**
   * Returns the number of undo records of {@code transaction}. Call it only from that transaction's
   * thread.
   */
  public static long getUndoLogSize(TransactionStore store, Transaction transaction) {
    return ((MVMap<?, ?>[]) UNDO_LOGS.get(store))[transaction.getId()].sizeAsLong();
  }

  /** Commits the remaining rows of {@code transaction}, whose commit had begun, and ends it. */
  public static void finishCommit(TransactionStore store, Transaction transaction) {
    if (getUndoLogSize(store, transaction) > 0) {
      MethodHandleLookup.invokePrivateMethod(
          TransactionStore.class, "commit", store, transaction, true);
    }
    MethodHandleLookup.invokePrivateMethod(
        TransactionStore.class, "endTransaction", store, transaction, true);
  }

  /** Returns the id of the transaction that made the uncommitted change {@code operationId}. */
  public static int getTransactionId(long operationId) {
    return (int) (operationId >>> LOG_ID_BITS);
  }

  /** Returns the snapshot through which the transaction currently reads {@code map}. */
  public static Object getSnapshot(TransactionMap<?, ?> map) {
    return invokeGetter(GET_SNAPSHOT, map);
  }

  /** Returns a new snapshot of {@code map}, independent of the statement's or the transaction's. */
  public static Object createSnapshot(TransactionMap<?, ?> map) {
    return invokeGetter(NEW_SNAPSHOT, map);
  }

  /** The snapshot that holds a repeatable-read transaction's own changes. */
  public static Object getStatementSnapshot(TransactionMap<?, ?> map) {
    return invokeGetter(GET_STATEMENT_SNAPSHOT, map);
  }

  public static <K, V> RootReference<K, V> getRoot(Object snapshot) {
    return (RootReference<K, V>) ROOT.get(snapshot);
  }

  /**
   * Whether {@code snapshot} treats the changes of {@code transactionId} as committed, though still
   * marked uncommitted.
   */
  public static boolean isCommitting(Object snapshot, int transactionId) {
    Object bits = COMMITTING.get(snapshot);
    if (bits instanceof long[] words) { // H2 2.5
      return transactionId >> 6 < words.length
          && ((words[transactionId >> 6] >>> transactionId) & 1) != 0;
    }
    return ((BitSet) bits).get(transactionId);
  }

  /** Returns the map's update counter at {@code root}. */
  public static long getVersion(RootReference<?, ?> root) {
    try {
      return (long) VERSION.invokeExact(root);
    } catch (Throwable e) {
      throw DbException.convert(e);
    }
  }

  /**
   * Returns the version of map {@code mapId} that another thread's {@code transaction} reads: 0 if
   * it is about to take or has not kept its snapshot, and {@code Long.MAX_VALUE} if it does not
   * read the map. The read is unsynchronized, so the result is only a hint.
   */
  public static long getHeldVersion(Transaction transaction, int mapId) {
    Object map = ((Map<Integer, ?>) OPEN_MAPS.get(transaction)).get(mapId);
    if (map == null) {
      return Long.MAX_VALUE;
    }
    Object snapshot = HELD_SNAPSHOT.getOrNull(map);
    return snapshot == null ? 0 : getVersion(getRoot(snapshot));
  }

  /**
   * Returns the root of map {@code mapId} that another thread's {@code transaction} holds, or null.
   * Also a hint.
   */
  public static <K, V> @Nullable RootReference<K, V> getHeldRoot(
      Transaction transaction, int mapId) {
    Object map = ((Map<Integer, ?>) OPEN_MAPS.get(transaction)).get(mapId);
    Object snapshot = map == null ? null : HELD_SNAPSHOT.getOrNull(map);
    return snapshot == null ? null : getRoot(snapshot);
  }

  private static Object invokeGetter(MethodHandle handle, TransactionMap<?, ?> map) {
    try {
      return (Object) handle.invokeExact(map);
    } catch (Throwable e) {
      throw DbException.convert(e);
    }
  }

  private static MethodHandle findTypedGetter(Class<?> owner, String name, Class<?> type) {
    try {
      return MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
          .findGetter(owner, name, type);
    } catch (ReflectiveOperationException e) {
      throw MethodHandleLookup.createMissingMemberException(e);
    }
  }

  private static MethodHandle findFieldGetter(Class<?> owner, String name) {
    try {
      Field field = makeAccessible(owner.getDeclaredField(name));
      return eraseReturnType(MethodHandles.lookup().unreflectGetter(field));
    } catch (ReflectiveOperationException e) {
      throw MethodHandleLookup.createMissingMemberException(e);
    }
  }

  static MethodHandle findMethod(Class<?> owner, String name, Class<?>... parameters) {
    try {
      return eraseReturnType(
          MethodHandles.lookup()
              .unreflect(makeAccessible(owner.getDeclaredMethod(name, parameters))));
    } catch (ReflectiveOperationException e) {
      throw MethodHandleLookup.createMissingMemberException(e);
    }
  }

  private static <T extends AccessibleObject> T makeAccessible(T member) {
    member.setAccessible(true);
    return member;
  }

  private static MethodHandle eraseReturnType(MethodHandle handle) {
    return handle.type().returnType().isPrimitive()
        ? handle
        : handle.asType(handle.type().changeReturnType(Object.class));
  }

  // Lazy holders: a short-lived process may never need these.

  private static final class SpillChannelHolder {
    static final ReflectiveField CHANNEL = ReflectiveField.of(FileStore.class, "file");
  }

  private static final class CancelCheckHolder {
    static final MethodHandle CHECK = findMethod(Command.class, "checkCanceled");
  }
}
