package io.leafchain.cli.csv;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Representations of codes that are also valid numbers, and dates that are written with dots. */
class ValueRepresentationTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({
    "1E5, 7, 100000",
    "2e3, 4e1, 2000",
    "0E12, 5, 0",
    "+4930, +4940, 4930",
    "612 345 678, 112, 612345678",
    "1.10, 1.1, 1.10",
    "3.10, 3.9, 3.10"
  })
  void rejectsNumberThatMayBeCodeUnlessFlagDecides(
      String code, String otherValue, String expectedNumber) throws IOException {
    CommandRun rejectedRun = readColumn(code, otherValue);
    assertThat(rejectedRun.stderr()).contains("line 2", "'" + code + "'", "--text v", "--number v");
    assertThat(rejectedRun.exitCode()).isEqualTo(2);
    assertThat(readColumn(code, otherValue, "--text", "v").stdout())
        .startsWith("V\n" + code + "\n");
    assertThat(readColumn(code, otherValue, "--number", "v").stdout())
        .startsWith("V\n" + expectedNumber + "\n");
  }

  @ParameterizedTest
  @CsvSource({
    "1e5, 0.5, 100000.0",
    "1e+05, 7, 100000",
    "+12, -3, 12",
    "1 234, 0.5, 1234.0",
    "1.10, 1.25, 1.10",
    "1.10, -1.1, 1.10"
  })
  void readsNumberThatCannotBeCode(String value, String otherValue, String expected)
      throws IOException {
    CommandRun run = readColumn(value, otherValue);
    assertThat(run.stdout()).as(run.stderr()).startsWith("V\n" + expected + "\n");
  }

  @ParameterizedTest
  @CsvSource({
    "9007199254740993, 9007199254740993.0000",
    "1234567890123456.5, 1.2345678901234565E15"
  })
  void choosesDoubleOnlyIfItPreservesEveryDigit(String value, String expected) throws IOException {
    assertThat(readColumn(value, "0.0001").stdout()).startsWith("V\n" + expected + "\n");
  }

  @Test
  void rejectsNumberFlagForMissingOrNonNumericColumn() throws IOException {
    assertThat(readColumn("1", "2", "--number", "w").stderr())
        .contains("--number w: no such column");
    assertThat(readColumn("1", "two", "--number", "v").stderr()).contains("--number v", "VARCHAR");
  }

  @ParameterizedTest
  @CsvSource({"BIGINT, 100000", "VARCHAR(9), 1E5"})
  void existingColumnTypeDecidesBetweenCodeAndNumber(String type, String expected)
      throws IOException {
    String url = "jdbc:h2:" + directory.resolve("db") + ";MAX_COMPACT_TIME=0";
    CommandRun.execute("sql", url, "-e", "CREATE TABLE t(v " + type + ")");
    CommandRun run =
        CommandRun.execute(
            "import", url, Files.writeString(directory.resolve("t.csv"), "v\n1E5\n"));
    assertThat(CommandRun.execute("sql", url, "-e", "TABLE t").stdout())
        .as(run.stderr())
        .isEqualTo("V\n" + expected + "\n");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2019.04.07.",
        "2019. 04. 07.",
        "2019. 4. 7.",
        "2019. 4. 7",
        "07.04.2019.",
        "7. 4. 2019."
      })
  void readsDottedDateWithOrWithoutTime(String date) throws IOException {
    assertThat(readColumn(date, date).stdout()).startsWith("V\n2019-04-07\n");
    assertThat(readColumn(date + " 9:05", date).stdout()).startsWith("V\n2019-04-07 09:05:00\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"19.04.17.", "19. 04. 17."})
  void requiresDateOrderForTwoDigitYearWithTrailingDot(String date) throws IOException {
    assertThat(readColumn(date, date).stderr()).contains("--date-order dmy", "--date-order ymd");
    assertThat(readColumn(date, date, "--date-order", "ymd").stdout())
        .startsWith("V\n2019-04-17\n");
  }

  private CommandRun readColumn(String firstValue, String secondValue, String... flags)
      throws IOException {
    Path file =
        Files.writeString(
            directory.resolve("t.csv"), "k,v\na," + firstValue + "\nb," + secondValue + "\n");
    return CommandRun.execute(
        Stream.concat(Stream.of("sql", file, "-e", "SELECT v FROM t"), Stream.of(flags)).toArray());
  }
}
