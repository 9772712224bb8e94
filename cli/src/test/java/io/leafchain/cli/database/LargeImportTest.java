package io.leafchain.cli.database;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.ChildJvm;
import io.leafchain.cli.CommandRun;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDate;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("long")
class LargeImportTest {
  private static final long GIGABYTE = 1L << 30;
  private static final int CUSTOMER_COUNT = 100_000;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "jdbc:h2:./db;DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine",
        "jdbc:leafchain:file:db"
      })
  void importsFileLargerThanHeap(String url, @TempDir Path directory) throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    long rowCount = 0;
    long expectedMatchCount = 0;
    long expectedIdSum = 0;
    try (Writer writer = Files.newBufferedWriter(directory.resolve("orders.csv"))) {
      writer.write("id,customer,amount,ordered,remark\n");
      for (long writtenBytes = 0; writtenBytes < GIGABYTE; rowCount++) {
        int customerId = random.nextInt(CUSTOMER_COUNT);
        String line =
            String.join(
                ",",
                Long.toString(rowCount),
                "customer " + customerId,
                random.nextInt(10_000) + ".25",
                LocalDate.ofEpochDay(random.nextInt(20_000)).toString(),
                "\"x, " + Long.toHexString(random.nextLong()).repeat(12) + "\"\n");
        writer.write(line);
        writtenBytes += line.length();
        expectedMatchCount += customerId == 7 ? 1 : 0;
        expectedIdSum += customerId == 7 ? rowCount : 0;
      }
    }
    ChildJvm child = new ChildJvm(directory, List.of("-Xmx256m"), Duration.ofMinutes(40));

    CommandRun importRun = child.runCommand("", "import", url, "orders.csv", "--index", "customer");
    assertThat(importRun.exitCode()).as(importRun.stderr()).isZero();

    String customerQuery =
        "SELECT COUNT(*) AS n, SUM(id) AS s FROM orders WHERE customer = 'customer 7'";
    CommandRun queryRun =
        child.runCommand(
            "",
            "sql",
            url,
            "-e",
            "SELECT COUNT(*) AS n FROM orders",
            "-e",
            customerQuery,
            "-e",
            "EXPLAIN PLAN FOR " + customerQuery);
    assertThat(queryRun.stdout())
        .as(queryRun.stderr())
        .startsWith("N\n" + rowCount + "\nN,S\n" + expectedMatchCount + "," + expectedIdSum + "\n")
        .contains("IX_ORDERS_CUSTOMER", "Leafchain");
  }
}
