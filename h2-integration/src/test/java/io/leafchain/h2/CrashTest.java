package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Forcibly terminates a writer process, then compares each index with its table. */
public class CrashTest {
  private final Random random = new Random(1);

  @TempDir Path directory;

  @Test
  void indexesMatchTableAfterThreeCrashes() throws Exception {
    crashRepeatedly(3);
  }

  @Test
  @Tag("long")
  void indexesMatchTableAfterHundredCrashes() throws Exception {
    crashRepeatedly(100);
  }

  /**
   * One thread writes through two connections, and each commit flushes the file, including the
   * other connection's open transaction. In every third round, plain H2 tries to open the file
   * first.
   */
  private void crashRepeatedly(int crashCount) throws Exception {
    String url = createDatabase("db", 0);
    for (int round = 0; round < crashCount; round++) {
      crashWriterProcess(url, 1);
      Db plainDb = round % 3 == 1 ? Db.tryOpenWithPlainH2(url) : null;

      try (Db db = plainDb != null ? plainDb : new Db(url + Db.ENGINE)) {
        FileDatabaseTest.assertIndexesEqualTable(db);
        assertThat(db.queryText("SELECT MAX(k) > 0 FROM t")).isEqualTo("TRUE");
      }
    }
    try (Db db = new Db(url + Db.ENGINE)) {
      db.assertIndexesConsistent();
    }
  }

  /**
   * H2 flushes in the background while two threads write, so the file can hold a partial commit.
   */
  @Test
  @Tag("long")
  void indexesMatchTableAfterCrashesDuringBackgroundFlush() throws Exception {

    for (int round = 0; round < 30; round++) {
      String url = createDatabase("db" + round, 5);
      crashWriterProcess(url, 2);
      for (int startup = 0; startup < 2; startup++) {
        try (Db db = new Db(url + Db.ENGINE)) {
          FileDatabaseTest.assertIndexesEqualTable(db);
          db.assertIndexesConsistent();
        }
      }
    }
  }

  private String createDatabase(String name, int writeDelay) {
    String url =
        "jdbc:h2:"
            + directory.resolve(name)
            + ";CACHE_SIZE=1024;MAX_COMPACT_TIME=0;WRITE_DELAY="
            + writeDelay;
    new Db(url + Db.ENGINE)
        .runSql(
            "CREATE TABLE t(id INT PRIMARY KEY, k INT, s VARCHAR UNIQUE)",
            "CREATE INDEX ix_k ON t(k)",
            "INSERT INTO t SELECT x, 0, x || REPEAT('s', 300) FROM SYSTEM_RANGE(0, 3999)")
        .close();
    return url;
  }

  private void crashWriterProcess(String url, int threadCount) throws Exception {
    Process writer =
        ChildJvm.startProcess(
            CrashTest.class, "256m", Duration.ofSeconds(90), url + Db.ENGINE, "" + threadCount);
    try {
      assertThat(writer.inputReader().readLine()).isEqualTo("writing");
      Thread.sleep(20 + random.nextInt(300));
      assertThat(writer.isAlive()).isTrue();
    } finally {
      writer.destroyForcibly().waitFor();
    }
  }

  /** The writer process: two connections write to disjoint rows. */
  public static void main(String[] arguments) {
    List<Db> connections =
        List.of(
            new Db(arguments[0]).beginTransaction("READ COMMITTED"),
            new Db(arguments[0]).beginTransaction("READ COMMITTED"));
    int threadCount = Integer.parseInt(arguments[1]);
    for (int i = 0; i < threadCount; i++) {
      int firstStep = i;
      new Thread(() -> writeRandomRows(connections, firstStep, threadCount)).start();
    }
  }

  private static void writeRandomRows(List<Db> connections, int firstStep, int stride) {
    Random random = new Random();
    for (int step = firstStep; step < 10_000_000; step += stride) {
      Db db = connections.get(step % 2);
      int id = 2 * random.nextInt(2000) + step % 2;
      if (random.nextInt(5) == 0) {
        db.queryRows("DELETE FROM t WHERE id = ?", id);
      } else {
        db.queryRows(
            "MERGE INTO t VALUES (?1, ?2, ?2 || REPEAT('s', 300) || ?1)",
            id,
            1 + random.nextInt(999));
      }
      if (step == 100 || random.nextInt(8) == 0) {
        db.runSql(step > 100 && random.nextInt(6) == 0 ? "ROLLBACK" : "COMMIT");
      }
      if (step == 100) {
        System.out.println("writing");
      }
    }
  }
}
