package io.leafchain.cli.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.leafchain.cli.CommandRun;
import io.leafchain.cli.compare.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Comparing on CSV files, with all four engines. */
class CompareTest {
  @TempDir Path directory;
  private Path peopleCsv;

  @BeforeEach
  void writePeopleCsv() throws IOException {
    peopleCsv =
        Files.writeString(
            directory.resolve("My People.csv"),
            IntStream.range(0, 1000)
                .mapToObj(i ->
                    i
                        + ",org "
                        + (999 - i)
                        + ","
                        + (i % 10 == 0 ? "" : i % 7)
                        + ",2024-01-0"
                        + (1 + i % 9))
                .collect(Collectors.joining("\n", "Id,Organization Name,Team,Date\n", "\n")));
  }

  @Test
  void reportsPlanRowCountAndTimeForEachEngine() {
    String sql = "SELECT id FROM my_people WHERE organization_name LIKE 'org 12%'";
    CommandRun run =
        CompareRunner.runCompare(
            peopleCsv, "--index", "Organization Name", "--query", sql, "--format", "json");
    JsonObject query =
        JsonParser.parseString(run.stdout())
            .getAsJsonObject()
            .getAsJsonArray("queries")
            .get(0)
            .getAsJsonObject();
    assertThat(query.get("sql").getAsString()).isEqualTo(sql);
    assertThat(query.get("agree").getAsBoolean()).isTrue();
    List<JsonObject> runs =
        query.getAsJsonArray("runs").asList().stream()
            .map(engineRun -> engineRun.getAsJsonObject())
            .toList();
    assertThat(runs)
        .extracting(
            engineRun -> engineRun.get("engine").getAsString(),
            engineRun -> engineRun.get("rows").getAsInt(),
            engineRun ->
                engineRun.get("plan").getAsString().contains("IX_MY_PEOPLE_ORGANIZATION_NAME"),
            engineRun -> engineRun.get("rowsScanned").getAsInt() < 20)
        .containsExactly(
            tuple("h2-default", 11, true, true),
            tuple("h2-leafchain", 11, true, true),
            tuple("calcite-scan", 11, false, false),
            tuple("calcite-leafchain", 11, true, true));
    assertThat(runs.get(0).get("plan").getAsString()).doesNotContain("Leafchain");
    assertThat(runs.get(1).get("plan").getAsString()).contains("(Leafchain)");
    assertThat(runs).allMatch(engineRun -> engineRun.get("medianNanos").getAsLong() > 0);
  }

  @Test
  void joinsMultipleCsvFilesUsingQueryFile() throws IOException {
    Path teamsCsv = Files.writeString(directory.resolve("teams.csv"), "team;title\n1;a\n2;b\n");
    Path queryFile =
        Files.writeString(
            directory.resolve("q.txt"),
            """
            \uFEFF-- Date is a reserved word in Calcite.
            SELECT p.date FROM p JOIN teams t ON p.team = t.team WHERE title = 'b;' OR title = 'a';
            SELECT id FROM p WHERE date = DATE '2024-01-02' AND CAST(date AS DATE) IS NOT NULL;
            """);
    Report report =
        CompareRunner.runAndParseReport(
            0,
            peopleCsv,
            teamsCsv,
            "--table",
            "p",
            "--index",
            "p.team",
            "--index",
            "date",
            "--queries",
            queryFile);
    assertThat(report.tables()).extracting(Report.Table::rows).containsExactly(1000L, 2L);
    assertThat(report.queries()).allSatisfy(query -> assertThat(query.notes()).isEmpty());
    assertThat(report.queries().get(1).runs())
        .extracting(Report.Run::rows)
        .containsExactly(111L, 111L, 111L, 111L);
    assertThat(report.indexes())
        .filteredOn(build -> build.tree() != null)
        .hasSize(4)
        .allMatch(build -> build.tree().entries() == 1000 && build.bytes() > 0);
  }

  /**
   * The large expected values are heap growth, measured in an idle JVM that compacts at each
   * collection.
   */
  @Test
  void estimatesHeapSizeOfNativeIndexes() throws IOException {
    Path script =
        Files.writeString(
            directory.resolve("three.sql"),
            """
            CREATE TABLE empty(a INT);
            CREATE TABLE few AS SELECT x b FROM SYSTEM_RANGE(1, 100);
            CREATE TABLE many AS SELECT x c, 'v' || x d FROM SYSTEM_RANGE(1, 20000);
            """);
    Report report =
        CompareRunner.runAndParseReport(
            0,
            script,
            "--index",
            "a",
            "--index",
            "b",
            "--index",
            "c",
            "--index",
            "c,d",
            "--query",
            "SELECT 1");
    assertThat(report.indexes())
        .filteredOn(Report.IndexBuild::estimated)
        .extracting(Report.IndexBuild::bytes)
        .satisfiesExactly(
            emptyIndexBytes -> assertThat(emptyIndexBytes).isBetween(1L, 200L),
            smallIndexBytes ->
                assertThat(smallIndexBytes).isCloseTo(906_232L / 200, withinPercentage(10)),
            largeIndexBytes -> assertThat(largeIndexBytes).isCloseTo(906_232L, withinPercentage(2)),
            compositeIndexBytes ->
                assertThat(compositeIndexBytes).isCloseTo(1_546_472L, withinPercentage(2)));
  }

  @Test
  void acceptsDialectDifferencesAndUnspecifiedRowOrder() {
    Report report =
        CompareRunner.runAndParseReport(
            0,
            peopleCsv,
            "--index",
            "organization_name",
            "--query",
            "SELECT 1 / 3.0 FROM my_people WHERE id = 1",
            "--query",
            "SELECT team FROM my_people ORDER BY team",
            "--query",
            "SELECT id FROM my_people WHERE organization_name > 'org 98' LIMIT 3",
            "--query",
            "SELECT TOP 1 id FROM my_people ORDER BY id");
    assertThat(report.queries())
        .extracting(query -> String.join("\n", query.notes()))
        .satisfiesExactly(
            notes -> assertThat(notes).contains("H2 and Calcite answer differently"),
            notes -> assertThat(notes).contains("sorted differently"),
            notes -> assertThat(notes).contains("the row limit picks different rows"),
            notes -> assertThat(notes).contains("Calcite cannot run this query"));
    assertThat(report.queries().get(3).runs()).hasSize(2);
  }

  @Test
  void exitsWithErrorOnResultMismatch() {
    CommandRun run =
        CompareRunner.runCompare(peopleCsv, "--query", "SELECT RANDOM_UUID() FROM my_people");
    assertThat(run.stdout()).contains("MISMATCH", "answers differently each time", "DISAGREE");
    assertThat(run.exitCode()).isEqualTo(1);
  }

  @Test
  void escapesSqlAndDataInHtmlReport() throws IOException {
    Path htmlReport = directory.resolve("report.html");
    String sql = "SELECT id FROM my_people WHERE organization_name = '</pre><script>%s&lt;'";
    CommandRun run =
        CompareRunner.runCompare(
            peopleCsv, "--index", "organization_name", "--query", sql, "--html", htmlReport);
    assertThat(run.stdout()).contains("plan on h2-default", "Served by index", "The answers agree");
    assertThat(Files.readString(htmlReport))
        .contains(
            "&lt;/pre&gt;&lt;script&gt;%s&amp;lt;",
            "Plan on calcite-leafchain", "plain H2 (ratio", " calcite-scan</td></tr>", "leaf fill")
        .doesNotContain("<script", "src=", "href=", "url(");
  }

  @Test
  void rejectsInvalidArgumentsWithSpecificMessage() {
    assertRejected(CompareRunner.runCompare(peopleCsv), "--query");
    assertRejected(
        CompareRunner.runCompare(peopleCsv, "--query", "SELECT nope FROM my_people"),
        "organization_name");
    assertRejected(
        CompareRunner.runCompare(peopleCsv, "--query", "DELETE FROM nowhere"), "NOWHERE");
    assertRejected(
        CompareRunner.runCompare(peopleCsv, "--query", "DELETE FROM my_people", "--calcite"),
        "queries only");
    assertRejected(
        CompareRunner.runCompare(peopleCsv, "--query", "SELECT 1", "--index", "x"),
        "no such column");
    assertRejected(
        CompareRunner.runCompare(peopleCsv, peopleCsv, "--query", "SELECT 1"), "--table");
    assertRejected(
        CompareRunner.runCompare(peopleCsv, "--query", "SELECT 1", "--html", peopleCsv),
        "overwrite");
    assertRejected(
        CompareRunner.runCompare("jdbc:postgresql:x", "--query", "SELECT 1"), "jdbc:h2:");
  }

  private static void assertRejected(CommandRun run, String expectedMessage) {
    assertThat(run.stderr()).contains(expectedMessage).doesNotContain("\tat ");
    assertThat(run.exitCode()).isEqualTo(2);
  }
}
