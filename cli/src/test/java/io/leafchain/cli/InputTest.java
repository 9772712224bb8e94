package io.leafchain.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Ambiguous files and statements: each yields the correct value, a warning or an error. */
class InputTest {
  private static final String SELECT_ALL = "SELECT * FROM t";

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          22.02.18 01.03.18 |     | 2018-02-22 2018-03-01
          22.02.18 01.03.18 | ymd | 2022-02-18 2001-03-18
          98.02.18 01.03.18 |     | 1998-02-18 2001-03-18
          24/03/25 24/04/01 | ymd | 2024-03-25 2024-04-01
          24-03-25 24-04-01 | dmy | 2025-03-24 2001-04-24
          24/03/99 24/04/01 |     | 1999-03-24 2001-04-24
          03/25/24 04/01/24 |     | 2024-03-25 2024-04-01
          1.2.10 1.3.11     |     | 1.2.10 1.3.11
          """)
  void parsesTwoDigitYears(String inputDates, String dateOrder, String expectedDates)
      throws IOException {
    String csv = "d\n" + inputDates.replace(' ', '\n');
    CommandRun run =
        dateOrder == null
            ? queryFile("t.csv", csv, SELECT_ALL)
            : queryFile("t.csv", csv, SELECT_ALL, "--date-order", dateOrder);
    assertThat(run.stdout())
        .as(run.stderr())
        .isEqualTo("D\n" + expectedDates.replace(' ', '\n') + "\n");
  }

  @Test
  void rejectsAmbiguousDateOrderOrHeader() throws IOException {
    assertRejected(
        queryFile("t.csv", "d\n24/03/25\n24/04/01\n", SELECT_ALL),
        "--date-order dmy or --date-order ymd");
    assertRejected(queryFile("t.csv", "10 Feb 18,Shop,,20.59\n", SELECT_ALL), "looks like data");
    assertThat(queryFile("t.csv", "name,2023\n", SELECT_ALL).stdout()).isEqualTo("NAME,_2023\n");
  }

  @Test
  void rejectsTextFlagForMissingColumn() throws IOException {
    assertRejected(
        queryFile("t.csv", "a,well\nx,1\n", SELECT_ALL, "--text", "wel"), "no such column");
  }

  @Test
  void padsShortRowsOnlyWithFlag() throws IOException {
    String csv = "Day,Text,Out,In\n2018-04-18,A,6.66,\n,B\n,C\n,D\n2018-04-19,E,1.00,\n,F\n";
    assertRejected(queryFile("t.csv", csv, SELECT_ALL), "--fill-short-rows");
    assertThat(queryFile("t.csv", csv, SELECT_ALL, "--fill-short-rows").stdout())
        .endsWith("2018-04-18,A,6.66,\n,B,,\n,C,,\n,D,,\n2018-04-19,E,1.00,\n,F,,\n");
  }

  @Test
  void reportsLineNumberOfInvalidStatement() throws IOException {
    CommandRun run =
        queryFile(
            "t.sql",
            "/** a; /* c */\n b **/\n\n-- c\nCREATE TABLE t(d DATE,\n n INT INT);",
            SELECT_ALL);
    assertRejected(run, "t.sql, line 5");
    assertThat(run.stderr()).doesNotContain("\\000a").contains("[*]INT");
  }

  @Test
  void loadsMySqlDump() throws IOException {
    String dump =
        """
        # It's a dump
        CREATE DATABASE `shop`;
        CREATE TABLE `t` (
          `id` INT(4) UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
          `seen` DATETIME, `note` TEXT, INDEX(`seen`)
        ) ENGINE=InnoDB;
        /*!40101 SET NAMES 'utf8 */;
        INSERT INTO `t` VALUES (1, '2021/1/31', 'O\\'Hara;\\n#\\\\');
        UNLOCK TABLES;
        """;
    CommandRun rejectedRun =
        queryFile("t.sql", dump.substring(dump.indexOf("CREATE TABLE")), SELECT_ALL);
    assertRejected(rejectedRun, "--mode MySQL");
    assertThat(rejectedRun.stderr().replace(directory.toString(), "")).hasSizeLessThan(340);
    CommandRun run = queryFile("t.sql", dump, SELECT_ALL, "--mode", "mysql");
    assertThat(run.stdout()).as(run.stderr()).endsWith("1,2021-01-31 00:00:00,\"O'Hara;\n#\\\"\n");
    assertThat(run.stderr()).contains("line 2: 'CREATE DATABASE", "line 9: 'UNLOCK TABLES'");
    assertThat(
            CommandRun.execute(
                    "compare",
                    directory.resolve("t.sql"),
                    "--mode",
                    "MySQL",
                    "--time",
                    0,
                    "--query",
                    SELECT_ALL)
                .stdout())
        .contains("Table t: 1 row", "The answers agree");
  }

  @Test
  void loadsPostgreSqlDumpAndRejectsCopyFromStdin() throws IOException {
    String dump = "\\connect shop\nCREATE TABLE \"t\" (id SERIAL);\nINSERT INTO t VALUES (7);\n";
    CommandRun run = queryFile("t.sql", dump, SELECT_ALL, "--mode", "PostgreSQL");
    assertThat(run.stdout()).isEqualTo("id\n7\n");
    assertThat(run.stderr()).contains("line 1: '\\connect shop' is left out");
    assertRejected(
        queryFile("t.sql", dump + "COPY t FROM stdin;", SELECT_ALL, "--mode", "PostgreSQL"),
        "--inserts");
    assertRejected(queryFile("t.sql", dump, SELECT_ALL, "--mode", "Postgres"), "H2 has MySQL");
  }

  @Test
  void rejectsDeeplyNestedSql() throws IOException {
    Path csv = Files.writeString(directory.resolve("t.csv"), "a\n1\n");
    for (String nestedSql :
        new String[] {
          "(".repeat(50_000) + "SELECT 1" + ")".repeat(50_000),
          "SELECT " + "NOT ".repeat(50_000) + "TRUE"
        }) {
      assertRejected(CommandRun.execute("compare", csv, "--query", nestedSql), "nested too deeply");
      assertRejected(CommandRun.execute("sql", csv, "-e", nestedSql), "nested too deeply");
    }
  }

  private CommandRun queryFile(String fileName, String content, String query, Object... flags)
      throws IOException {
    Path file = Files.writeString(directory.resolve(fileName), content);
    return CommandRun.execute(
        Stream.concat(Stream.of("sql", file, "-e", query), Stream.of(flags)).toArray());
  }

  private static void assertRejected(CommandRun run, String expectedMessage) {
    assertThat(run.stderr()).contains(expectedMessage).doesNotContain("\tat ");
    assertThat(run.exitCode()).isEqualTo(2);
  }
}
