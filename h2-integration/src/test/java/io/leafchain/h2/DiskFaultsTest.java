package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.FaultyFileSystem.Operation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.h2.store.fs.FileUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Injects a fault into each I/O call in turn, in a script that opens a plain H2 file with the
 * engine, writes, builds an index, closes, reopens and uninstalls. Under {@code WRITE_DELAY=0} H2
 * has flushed each commit that it acknowledges, so each must be durable, with every constraint and
 * index.
 */
class DiskFaultsTest {
  enum Fault {
    /** One call fails. */
    FAILS,
    /** The calling thread is interrupted, so that Java closes the file. */
    INTERRUPTS,
    /** A write is torn and all later calls fail, as in a process crash. */
    IO_CRASH
  }

  private static final String SETTINGS =
      ";COMPRESS=TRUE;WRITE_DELAY=0;CACHE_SIZE=1024;MAX_COMPACT_TIME=0;TRACE_LEVEL_FILE=0;OPTIMIZE_REUSE_RESULTS=FALSE";
  private static final String CONTENT_QUERY =
      "SELECT id, k, LEFT(s, 12) FROM t USE INDEX () ORDER BY 0 + id";
  private static final String INDEX_NAMES_QUERY =
      "SELECT index_name FROM information_schema.indexes ORDER BY 1";

  /** The keys are wide enough that the indexes exceed their cache and spill. */
  private static final List<String> SCHEMA =
      List.of(
          "CREATE TABLE t(id INT NOT NULL, k INT, s VARCHAR)",
          "INSERT INTO t SELECT x * 3, MOD(x, 7), RPAD('a' || x, 900, '.') FROM SYSTEM_RANGE(1, 235)",
          "ALTER TABLE t ADD CONSTRAINT pk PRIMARY KEY(id)",
          "ALTER TABLE t ADD CONSTRAINT uq UNIQUE(s)",
          "CREATE TABLE child(id INT PRIMARY KEY, t INT CONSTRAINT fk REFERENCES t)",
          "INSERT INTO child VALUES (1, 3)");

  /** The statements of each of two sessions with the engine. */
  private static final List<List<String>> SESSIONS =
      List.of(
          List.of(
              "INSERT INTO t VALUES (1, 1, 'first')",
              "CREATE INDEX ix_k ON t(k, s)",
              "UPDATE t SET s = 'b' || s",
              "DELETE FROM t WHERE k = 5"),
          List.of(
              "UPDATE t SET k = 9, s = 'c' || s WHERE s > 'ba9'",
              "INSERT INTO t VALUES (2, 2, 'last')"));

  /** The rows and index names after each statement. Element 0 is the initial state. */
  private static final List<List<String>> EXPECTED_STATES = new ArrayList<>();

  private static final List<String> callKinds = new ArrayList<>();

  @TempDir static Path templateDirectory;
  @TempDir Path directory;

  private final AtomicInteger callCount = new AtomicInteger();
  private volatile String faultedCall = "none";
  private int acknowledgedCommitCount;
  private int runCount;

  @BeforeAll
  static void recordExpectedStatesOnPlainH2() {
    String[] schema = SCHEMA.toArray(String[]::new);
    new Db("jdbc:h2:" + templateDirectory.resolve("db") + ";COMPRESS=TRUE")
        .runSql(schema)
        .runSql("SHUTDOWN COMPACT");
    try (Db oracle = Db.openInMemory("").runSql(schema)) {
      EXPECTED_STATES.clear();
      EXPECTED_STATES.add(readState(oracle));
      SESSIONS.stream()
          .flatMap(List::stream)
          .forEach(sql -> EXPECTED_STATES.add(readState(oracle.runSql(sql))));
    }
  }

  private static List<String> readState(Db db) {
    return Stream.concat(
            db.queryRows(CONTENT_QUERY).stream(), db.queryRows(INDEX_NAMES_QUERY).stream())
        .toList();
  }

  @AfterEach
  void clearFaults() {
    FaultyFileSystem.clearInjector();
  }

  @ParameterizedTest
  @EnumSource(Fault.class)
  void faultInSampledIoCallsLosesNoCommit(Fault fault) throws Exception {
    // Most calls are of the same kind, so sample one call of each kind.
    Random random = new Random(fault.name().length());
    List<Integer> sampledCalls = new ArrayList<>();
    for (String kind : List.of("READ mv", "WRITE mv", "READ swap", "WRITE swap")) {
      int[] matchingCalls =
          IntStream.range(0, getCallKinds().size())
              .filter(call -> callKinds.get(call).equals(kind))
              .toArray();
      sampledCalls.add(matchingCalls[random.nextInt(matchingCalls.length)]);
    }
    runWithFaults(fault, sampledCalls::contains);
  }

  @Tag("long")
  @OnEveryH2
  @ParameterizedTest
  @EnumSource(Fault.class)
  void faultInAnyIoCallLosesNoCommit(Fault fault) throws Exception {
    runWithFaults(fault, call -> true);
    System.out.println(fault + ": " + callKinds.size() + " calls");
  }

  /** Uninstall starts the database twice. Without the mark, the second startup assumes a crash. */
  @Test
  @OnEveryH2
  void uninstallSurvivesMissingCleanShutdownMark() throws Exception {
    Path runDirectory = copyTemplateDatabase();
    FaultyFileSystem.setInjector((call, file) -> {
      if (call == Operation.WRITE
          && FaultyFileSystem.isCalledFrom("Uninstaller.openAndClose")
          && FaultyFileSystem.isCalledFrom("RandomAccessStore.writeCleanShutdownMark")
          && callCount.getAndIncrement() == 0) {
        throw new IOException("No space left on device");
      }
    });
    assertThat(runScript(runDirectory)).isNull();
    FaultyFileSystem.clearInjector();
    assertThat(callCount).hasValue(2);
    try (Db db = new Db("jdbc:h2:" + runDirectory.resolve("db") + SETTINGS)) {
      assertConsistent(db);
    }
  }

  /** Returns the kind of each I/O call that the script makes without faults. */
  private List<String> getCallKinds() throws IOException {
    if (callKinds.isEmpty()) {
      Path runDirectory = copyTemplateDatabase();
      FaultyFileSystem.setInjector(
          (call, file) -> callKinds.add(call + (isSpillFile(file) ? " swap" : " mv")));
      assertThat(runScript(runDirectory)).isNull();
      FaultyFileSystem.clearInjector();
      assertThat(callKinds).contains("READ swap", "WRITE swap");
      assertThat(runDirectory.toFile().list()).containsExactly("db.mv.db");
    }
    return callKinds;
  }

  private Path copyTemplateDatabase() throws IOException {
    Path runDirectory = Files.createDirectory(directory.resolve("run" + runCount++));
    Files.copy(templateDirectory.resolve("db.mv.db"), runDirectory.resolve("db.mv.db"));
    return runDirectory;
  }

  private void runWithFaults(Fault fault, IntPredicate callFilter) throws Exception {
    List<String> failures = new ArrayList<>();
    for (int targetCall = 0; targetCall < getCallKinds().size(); targetCall++) {
      if (callFilter.test(targetCall)) {
        Path runDirectory = copyTemplateDatabase();
        try {
          runWithFault(fault, targetCall, runDirectory);
        } catch (AssertionError | RuntimeException | SQLException e) {
          failures.add(
              "call "
                  + targetCall
                  + ", "
                  + faultedCall
                  + ", after "
                  + acknowledgedCommitCount
                  + " commits: "
                  + e);
        }
        FileUtils.deleteRecursive(runDirectory.toString(), false);
      }
    }
    assertThat(failures).isEmpty();
  }

  private void runWithFault(Fault fault, int targetCall, Path runDirectory) throws Exception {
    callCount.set(0);
    faultedCall = "none";
    FaultyFileSystem.setInjector(
        (call, file) -> injectFault(fault, callCount.getAndIncrement() - targetCall, call, file));
    Exception failure = runScript(runDirectory);
    if (faultedCall.equals("none") || (fault != Fault.IO_CRASH && isSpillFile(faultedCall))) {
      assertThat(failure).as("exception that aborted the script").isNull();
      assertThat(FaultyFileSystem.isDatabaseFileOpen()).as("the file is still locked").isFalse();
    }
    FaultyFileSystem.closeAllFiles();
    FaultyFileSystem.clearInjector();

    // Use copies, because H2 may still register the database as open.
    Path plainH2Copy =
        Files.copy(runDirectory.resolve("db.mv.db"), runDirectory.resolve("alone.mv.db"));
    Files.copy(plainH2Copy, runDirectory.resolve("engine.mv.db"));
    try (Db db = Db.tryOpenWithPlainH2("jdbc:h2:" + runDirectory.resolve("alone") + SETTINGS)) {
      if (db != null) {
        assertConsistent(db);
      }
    }
    String url = "jdbc:h2:" + runDirectory.resolve("engine") + SETTINGS;
    try (Db db = new Db(url + Db.ENGINE)) {
      assertConsistent(db);
      db.assertIndexesConsistent();
    }
    if (acknowledgedCommitCount == EXPECTED_STATES.size() - 1 && failure != null) {
      assertThat(LeafchainFiles.leave(url, Db.createCredentials(url))).isTrue();
      try (Db db = new Db(url)) {
        assertConsistent(db);
      }
    }
  }

  private void injectFault(Fault fault, int callsSinceFault, Operation call, String file)
      throws IOException {
    if (callsSinceFault == 0) {
      faultedCall = call + " of " + Path.of(file).getFileName();
      switch (fault) {
        case FAILS -> {
          // H2 treats a chunk that is unreadable during open as never written. It reverts to an
          // earlier commit before any engine is called.
          if (call != Operation.READ
              || !FaultyFileSystem.isCalledFrom("RandomAccessStore.readStoreHeader")) {
            throw new IOException("No space left on device");
          }
        }
        case INTERRUPTS -> Thread.currentThread().interrupt();
        case IO_CRASH -> throw new FaultyFileSystem.TornWriteException();
      }
    } else if (callsSinceFault > 0 && fault == Fault.IO_CRASH) {
      throw new IOException("Injected fault: I/O fails from the torn write on");
    }
  }

  private static boolean isSpillFile(String file) {
    return file.endsWith(".swap.db");
  }

  /** Returns the exception that aborted the script, or null. */
  private Exception runScript(Path runDirectory) {
    String url = FaultyFileSystem.getUrl(runDirectory.resolve("db")) + SETTINGS;
    acknowledgedCommitCount = 0;
    try {
      for (List<String> session : SESSIONS) {
        try (Db db = new Db(url + Db.ENGINE)) {
          for (String sql : session) {
            runOrRetry(db, sql);
            acknowledgedCommitCount++;
          }
        }
        Thread.interrupted();
      }
      LeafchainFiles.leave(url, Db.createCredentials(url));
      return null;
    } catch (Db.UncheckedSqlException | SQLException e) {
      return e;
    } finally {
      Thread.interrupted();
    }
  }

  /** A spill file fault may fail at most one statement. */
  private void runOrRetry(Db db, String sql) {
    try {
      db.runSql(sql);
    } catch (Db.UncheckedSqlException e) {
      if (!isSpillFile(faultedCall)) {
        throw e;
      }
      db.runSql(sql);
    } finally {
      Thread.interrupted();
    }
  }

  /** The statement in progress at the fault may also have committed. */
  private void assertConsistent(Db db) {
    List<String> state = readState(db);
    assertThat(
            EXPECTED_STATES
                .subList(
                    acknowledgedCommitCount,
                    Math.min(EXPECTED_STATES.size(), acknowledgedCommitCount + 2))
                .contains(state))
        .as(
            "rows and indexes match an expected commit; state index and index names: "
                + EXPECTED_STATES.indexOf(state)
                + " "
                + db.queryRows(INDEX_NAMES_QUERY))
        .isTrue();
    List<String> tableRows = db.queryRows(CONTENT_QUERY);
    for (String condition : List.of("id > -1", "s > ''", "k > -1")) {
      assertThat(
              db.queryRows(
                  "SELECT id, k, LEFT(s, 12) FROM t WHERE " + condition + " ORDER BY 0 + id"))
          .as(condition)
          .isEqualTo(tableRows);
    }
    assertThat(db.getOutcome("INSERT INTO t VALUES (3, 0, 'new')")).isEqualTo("error 23505");
    assertThat(db.getOutcome("INSERT INTO t SELECT 4, 0, s FROM t WHERE id = 300"))
        .isEqualTo("error 23505");
    assertThat(db.getOutcome("INSERT INTO child VALUES (2, 4)")).isEqualTo("error 23506");
    assertThat(db.getOutcome("DELETE FROM t WHERE id = 3")).isEqualTo("error 23503");
  }
}
