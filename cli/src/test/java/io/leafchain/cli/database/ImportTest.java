package io.leafchain.cli.database;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Import, sql and check, on a file of each engine. */
@ParameterizedClass
@ValueSource(
    strings = {
      "jdbc:h2:%s;DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine",
      "jdbc:leafchain:file:%s"
    })
class ImportTest {
  @Parameter String urlPattern;
  @TempDir Path directory;

  @Test
  void importsEveryTypeAndCreatesIndexes() throws IOException {
    String rows =
        """
        ID,CITY,AMOUNT,RATIO,BORN,SEEN,PAID
        1,"Kö,ln ""x\""",12.50,1.0E-300,1500-03-01,2024-03-10 02:30:00.25,true
        2,Ж,-0.75,0.5,2024-02-29,1969-12-31 23:59:59,false
        3,,,,,,
        """;
    CommandRun run =
        CommandRun.execute(
            "import", getUrl(), writeCsv(rows), "--index", "City", "--index", "born desc,id");
    assertThat(run.stdout()).as(run.stderr()).startsWith("Imported 3 rows into the new table t");
    assertThat(runSql("SELECT * FROM t ORDER BY id").stdout()).isEqualTo(rows);
    assertThat(runSql("EXPLAIN PLAN FOR SELECT city FROM t WHERE city = 'Ж'").stdout())
        .contains("IX_T_CITY", "Leafchain");
    CommandRun checkRun = CommandRun.execute("check", getUrl());
    assertThat(checkRun.stdout())
        .as(checkRun.stderr())
        .containsPattern("IX_T_CITY +3 .* ok")
        .contains("IX_T_BORN_DESC_ID");
    assertThat(checkRun.exitCode()).isZero();
  }

  @Test
  void failedImportCreatesNoDatabase() throws IOException {
    assertThat(CommandRun.execute("import", getUrl(), writeCsv("a,b\n1,2\n3\n")).stderr())
        .contains("line 3");
    assertThat(
            CommandRun.execute("import", getUrl(), writeCsv("a,b\n1,2\n"), "--index", "c").stderr())
        .contains("no such column", "a, b");
    CommandRun checkRun = CommandRun.execute("check", getUrl());
    assertThat(checkRun.stderr()).contains("does not exist");
    assertThat(checkRun.exitCode()).isEqualTo(2);
    assertThat(directory.toFile().list()).containsExactly("t.csv");
  }

  @Test
  void appendsToExistingTableByColumnName() throws IOException {
    runSql("CREATE TABLE t (id INT PRIMARY KEY, code VARCHAR, extra INT)");
    CommandRun run =
        CommandRun.execute(
            "import", getUrl(), writeCsv("Code,Id\n1.50,1\n2,2\n"), "--index", "code");
    assertThat(run.stdout()).as(run.stderr()).contains("2 rows into the existing table");
    assertThat(
            CommandRun.execute("import", getUrl(), writeCsv("id,code\n3,x\n"), "--index", "code")
                .exitCode())
        .isZero();
    assertThat(runSql("SELECT * FROM t ORDER BY id").stdout())
        .isEqualTo("ID,CODE,EXTRA\n1,1.50,\n2,2,\n3,x,\n");
    assertThat(CommandRun.execute("check", getUrl()).stdout()).containsOnlyOnce("IX_T_CODE");
  }

  @Test
  void rollsBackAllBatchesOnFailure() throws IOException {
    runSql("CREATE TABLE t (id INT PRIMARY KEY, v VARCHAR); INSERT INTO t VALUES (11000, 'old')");
    String rows =
        IntStream.range(0, 12000).mapToObj(i -> i + ",new\n").collect(Collectors.joining());
    CommandRun run =
        CommandRun.execute("import", getUrl(), writeCsv("id,v\n" + rows), "--index", "v");
    assertThat(run.stderr()).contains("t.csv, line 11002: ");
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(runSql("SELECT * FROM t").stdout()).isEqualTo("ID,V\n11000,old\n");
    assertThat(CommandRun.execute("check", getUrl()).stdout()).doesNotContain("IX_T_V");
  }

  @Test
  void preservesPrecisionOrRejectsImport() throws IOException {
    String rows = "N,AT\n12345678901234567890.5,2024-01-01 10:00:00.123456\n";
    CommandRun run = CommandRun.execute("import", getUrl(), writeCsv(rows));
    if (!urlPattern.startsWith("jdbc:h2:")) {
      assertThat(run.stderr()).contains("--text n");
      assertThat(CommandRun.execute("import", getUrl(), writeCsv(rows), "--text", "n").stderr())
          .contains("--text at");
      CommandRun.execute("import", getUrl(), writeCsv(rows), "--text", "n,at");
    }
    assertThat(runSql("SELECT * FROM t").stdout()).isEqualTo(rows);
  }

  @Test
  void rejectsImportThatRoundsValueOrDropsColumn() throws IOException {
    runSql("CREATE TABLE t (id INT, born DATE)");
    assertThat(CommandRun.execute("import", getUrl(), writeCsv("id\n1\n2.5\n")).stderr())
        .contains("line 3", "rounded");
    assertThat(
            CommandRun.execute("import", getUrl(), writeCsv("born\n2024-01-01 10:00\n")).stderr())
        .contains("rounded");
    assertThat(CommandRun.execute("import", getUrl(), writeCsv("id,x\n1,2\n")).stderr())
        .contains("no column x");
    assertThat(runSql("SELECT COUNT(*) AS n FROM t").stdout()).isEqualTo("N\n0\n");
  }

  @Test
  void reportsInvalidStatementInOneLine() {
    CommandRun run = runSql("SELECT * FROM nowhere");
    assertThat(run.stderr()).startsWith("leafchain: ").contains("NOWHERE").hasLineCount(1);
    assertThat(run.exitCode()).isEqualTo(2);
  }

  private CommandRun runSql(String sql) {
    return CommandRun.execute("sql", getUrl(), "-e", sql);
  }

  private String getUrl() {
    return urlPattern.formatted(directory.resolve("db"));
  }

  private Path writeCsv(String csv) throws IOException {
    return Files.writeString(directory.resolve("t.csv"), csv);
  }
}
