package io.leafchain.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.assertj.core.api.AbstractStringAssert;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** CSV files, scripts and query files are decoded correctly, or the message names the encoding. */
class EncodingTest {
  private static final String WINDOWS_NOTE = "is read as Windows-1252";
  private static final String SCRIPT = "CREATE TABLE t(city VARCHAR) AS VALUES '%s';\n";

  @TempDir Path directory;

  /** Statistical detectors misread several of these. */
  @ParameterizedTest
  @ValueSource(strings = {"Köln", "Málaga", "Besançon", "A €", "A £12", "A\u00A0B", "it’s"})
  void decodesShortFileInEachEncodingOfExcel(String city) throws IOException {
    String text = "id,city\r\n1," + city;
    assertCity(queryCity("t.csv", text, "UTF-8"), city).isEmpty();
    assertCity(queryCity("t.csv", "\uFEFF" + text, "UTF-8"), city).isEmpty();
    assertCity(queryCity("t.csv", "\uFEFF" + text.replace(',', '\t'), "UTF-16LE"), city).isEmpty();
    assertCity(queryCity("t.csv", text, "windows-1252"), city).contains(WINDOWS_NOTE, "--encoding");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "windows-1252"})
  void decodesFileWhoseFirstNonAsciiCharacterIsInLastRow(String charset) throws IOException {
    String text = "id,city\n" + ("0," + "x".repeat(1000) + "\n").repeat(100) + "1,Köln\n";
    assertThat(queryCity("t.csv", text, charset).stdout()).endsWith("x\nKöln\n");
  }

  @ParameterizedTest
  @CsvSource({
    "Shift_JIS, 東京・大阪, line 2",
    "UTF-16LE, Köln, line 1",
    "UTF-16BE, Köln, line 1",
    "X-UTF-32LE-BOM, Köln, line 1"
  })
  void rejectsFileThatIsInvalidInDetectedCharset(String charset, String city, String line)
      throws IOException {
    String text = "id,city\n1," + city + "\n";
    assertRejected(queryCity("t.csv", text, charset), line, "--encoding");
    assertCity(queryCity("t.csv", text, charset, "--encoding", charset), city).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"windows-1251, Москва", "windows-1250, Łódź"})
  void namesAssumedCharsetAndFlagForOtherCodePage(String charset, String city) throws IOException {
    String text = "id,city\n1," + city + "\n";
    assertThat(queryCity("t.csv", text, charset).stderr()).contains(WINDOWS_NOTE, "--encoding");
    assertCity(queryCity("t.csv", text, charset, "--encoding", charset), city).isEmpty();
  }

  @Test
  void reportsLineOfInvalidByteInUtf8File() throws IOException {
    String validPrefix =
        new String(("\uFEFFid,city\r\n" + "1,Köln 😀\r\n".repeat(50)).getBytes(UTF_8), ISO_8859_1);
    assertRejected(
        queryCity("t.csv", validPrefix + "2,Köln\r\n", "ISO-8859-1"), "line 52", "not valid UTF-8");
  }

  @Test
  void decodesScript() throws IOException {
    assertCity(queryCity("t.sql", SCRIPT.formatted("Köln"), "UTF-8"), "Köln").isEmpty();
    assertCity(queryCity("t.sql", "\uFEFF" + SCRIPT.formatted("Köln"), "UTF-16LE"), "Köln")
        .isEmpty();
    assertCity(queryCity("t.sql", SCRIPT.formatted("Köln"), "windows-1252"), "Köln")
        .contains(WINDOWS_NOTE);
    String cyrillicScript = SCRIPT.formatted("Москва");
    assertThat(queryCity("t.sql", cyrillicScript, "windows-1251").stderr())
        .contains(WINDOWS_NOTE, "--encoding");
    assertCity(queryCity("t.sql", cyrillicScript, "windows-1251", "--encoding", "cp1251"), "Москва")
        .isEmpty();
  }

  @Test
  void decodesQueryFileAndScriptIndependentlyOfCsvEncoding() throws IOException {
    Path csv = writeFile("u.csv", "city\nМосква\n", "windows-1251");
    Path script = writeFile("t.sql", SCRIPT.formatted("Москва"), "UTF-8");
    Path queryFile =
        writeFile("q.txt", "SELECT 'Köln' FROM t JOIN u USING (city);", "windows-1252");
    CommandRun run =
        CommandRun.execute(
            "compare",
            csv,
            script,
            "--encoding",
            "cp1251",
            "--queries",
            queryFile,
            "--time",
            0,
            "--format",
            "json");
    assertThat(run.stdout()).contains("SELECT 'Köln'").doesNotContain("\"rows\": 0");
    assertThat(run.stderr()).contains("q.txt", WINDOWS_NOTE);
    writeFile("q.txt", "SELECT 1;", "UTF-16LE");
    assertRejected(
        CommandRun.execute("compare", script, "--queries", queryFile), "q.txt, line 1", "UTF-8");
  }

  /** Returns an assertion on standard error. */
  private static AbstractStringAssert<?> assertCity(CommandRun run, String city) {
    assertThat(run.stdout()).as(run.stderr()).isEqualTo("CITY\n" + city + "\n");
    return assertThat(run.stderr());
  }

  private static void assertRejected(CommandRun run, String... messageParts) {
    assertThat(run.stderr()).as(run.stdout()).contains(messageParts);
    assertThat(run.exitCode()).isEqualTo(2);
  }

  private CommandRun queryCity(String fileName, String text, String charset, String... flags)
      throws IOException {
    Stream<Object> command =
        Stream.of("sql", writeFile(fileName, text, charset), "-e", "SELECT city FROM t");
    return CommandRun.execute(Stream.concat(command, Stream.of(flags)).toArray());
  }

  private Path writeFile(String fileName, String text, String charset) throws IOException {
    return Files.writeString(directory.resolve(fileName), text, Charset.forName(charset));
  }
}
