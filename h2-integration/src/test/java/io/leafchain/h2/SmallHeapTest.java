package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.h2.tools.Restore;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Workloads that exceed the engine's memory budget in a small heap, in a separate JVM. */
public class SmallHeapTest {
  @TempDir Path directory;

  private List<String> runInSmallHeap(String scenario) throws Exception {
    Process child =
        ChildJvm.startProcess(
            SmallHeapTest.class, "32m", Duration.ofSeconds(100), scenario, directory.toString());
    List<String> output = child.inputReader().lines().toList();
    assertThat(child.waitFor()).as("%s", output).isZero();
    return output;
  }

  /** The subquery has 12,000 values, and the limit for key ranges is about 10,000. */
  @Test
  void largeInSubqueryReadsOnlyMatchingRows() throws Exception {
    assertThat(runInSmallHeap("in")).containsExactly("12000,12001", "12000,12001");
  }

  /** The index's entries are twice the size of the heap. */
  @Test
  @Tag("long")
  void readOnlyBackupBuildsIndexLargerThanHeap() throws Exception {
    assertThat(runInSmallHeap("backup")).containsExactly("64000");
  }

  public static void main(String[] arguments) {
    String url = "jdbc:h2:" + arguments[1] + "/%s;CACHE_SIZE=2048;MAX_COMPACT_TIME=0" + Db.ENGINE;
    try (Db db = new Db(url.formatted("db"))) {
      if (arguments[0].equals("in")) {
        printInSubqueryReads(db);
        return;
      }
      db.runSql("CREATE TABLE t(s VARCHAR)", "CREATE INDEX by_s ON t(s)");
      for (int i = 0; i < 320; i++) {
        db.queryRows(
            "INSERT INTO t SELECT RPAD(x || '/' || ?, 1000, 'x') FROM SYSTEM_RANGE(1, 200)", i);
      }
      db.runSql("BACKUP TO '" + arguments[1] + "/backup.zip'");
    }
    Restore.execute(arguments[1] + "/backup.zip", arguments[1] + "/restored", null);
    try (Db db = new Db(url.formatted("restored/db") + ";ACCESS_MODE_DATA=r")) {
      System.out.println(db.queryUsingIndex("BY_S", "SELECT COUNT(*) FROM t WHERE s > '0'"));
    }
  }

  private static void printInSubqueryReads(Db db) {
    db.runSql("CREATE TABLE item(id INT PRIMARY KEY)");
    for (int idOffset = 0; idOffset < 48_000; idOffset += 8000) {
      db.queryRows("INSERT INTO item SELECT x + ? FROM SYSTEM_RANGE(1, 8000)", idOffset);
    }
    db.runSql("CREATE TABLE chosen(id INT) AS SELECT 4 * x FROM SYSTEM_RANGE(1, 12000)");
    for (String order : List.of("", " ORDER BY id DESC")) {
      String sql = "SELECT id FROM item WHERE id IN (SELECT id FROM chosen)" + order;
      String plan = db.queryText("EXPLAIN ANALYZE " + sql);
      long itemScanCount =
          Db.sumScanCounts(
              plan.substring(0, plan.lastIndexOf("\nWHERE")).replaceAll("(?s)IN\\(.*\\)", ""));
      System.out.println(db.queryRows(sql).size() + "," + itemScanCount);
    }
  }
}
