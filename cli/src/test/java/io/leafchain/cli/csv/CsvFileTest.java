package io.leafchain.cli.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Format and type inference, rejected input, and the flags that resolve ambiguities. */
class CsvFileTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          -9223372036854775808 | 7                    | BIGINT            | -9223372036854775808
          9223372036854775808  | 7                    | NUMERIC           | 9223372036854775808
          12345678901234567890123 | 7                 | NUMERIC           | 12345678901234567890123
          12.0                 | 7                    | NUMERIC           | 12.0
          0.1                  | 1e-300               | DOUBLE PRECISION  | 0.1
          1e999                | 1                    | CHARACTER VARYING | 1e999
          007                  | 12                   | CHARACTER VARYING | 007
          +4915112345678       | +12025550123         | CHARACTER VARYING | +4915112345678
          192.168.100.200      | 172.217.160.142      | CHARACTER VARYING | 192.168.100.200
          1.2.10               | 1.3.11               | CHARACTER VARYING | 1.2.10
          NA                   | US                   | CHARACTER VARYING | NA
          2023-02-30           | 2023-02-28           | CHARACTER VARYING | 2023-02-30
          2024-03-10 02:30:00  | 2024-03-11           | TIMESTAMP         | 2024-03-10 02:30:00
          3/25/2024 12:05 AM   | 3/26/2024 1:05:09 PM | TIMESTAMP         | 2024-03-25 00:05:00
          2024-01-01T00:30:00.123456+01:00 | 2024-01-01T00:00Z | TIMESTAMP | 2023-12-31 23:30:00.123456
          """)
  void infersLosslessType(
      String firstValue, String secondValue, String expectedType, String expectedValue)
      throws IOException {
    Path file = writeCsv(("id,v\n1," + firstValue + "\n2," + secondValue + "\n").getBytes(UTF_8));
    CommandRun run =
        CommandRun.execute(
            "sql",
            file,
            "-e",
            "SELECT v, data_type FROM t, information_schema.columns"
                + " WHERE id = 1 AND table_name = 'T' AND column_name = 'V'");
    assertThat(run.stdout())
        .as(run.stderr())
        .isEqualTo("V,DATA_TYPE\n" + expectedValue + "," + expectedType + "\n");
  }

  @Test
  void typeInferenceIncludesLastRow() throws IOException {
    String numericRows =
        IntStream.range(0, 5000).mapToObj(i -> i + "," + i + "\n").collect(Collectors.joining());
    CommandRun run = readCsv("id,v\n" + numericRows + "5000,about 7\n");
    assertThat(run.stdout()).endsWith("5000,about 7\n");
    assertThat(run.stderr()).contains("line 5002", "'about 7'", "is not a number");
  }

  @Test
  void normalizesHeadersToUniqueIdentifiers() throws IOException {
    CommandRun run =
        readCsv("Order,name,Name,name_2,,2024 Total,Größe,\"a\"\"; DROP\"\n1,a,b,c,d,e,f,g\n");
    assertThat(run.stdout())
        .isEqualTo(
            "ORDER_,NAME,NAME_3,NAME_2,COLUMN_5,_2024_TOTAL,GRÖSSE,A_DROP\n1,a,b,c,d,e,f,g\n");
    assertThat(run.stderr()).contains("'Order' becomes column order_");
  }

  @Test
  void ambiguousDateOrderRequiresFlag() throws IOException {
    String csv = "id,due\n1,01/02/2024\n2,03/04/2024\n";
    assertRejected(readCsv(csv), "line 2", "'01/02/2024'", "ambiguous", "--date-order");
    assertThat(readCsv(csv, "--date-order", "dmy").stdout()).contains("2024-02-01", "2024-04-03");
    assertThat(readCsv(csv, "--date-order", "mdy").stdout()).contains("2024-01-02", "2024-03-04");
    assertThat(readCsv(csv, "--text", "due").stdout()).contains("01/02/2024");
    assertRejected(
        readCsv(csv + "3,25/01/2024\n", "--date-order", "mdy"), "line 4", "does not fit");
    assertRejected(readCsv(csv + "3,25/01/2024\n4,01/25/2024\n"), "mixes", "line 4", "line 5");
  }

  @Test
  void infersDateOrderAndDecimalSeparatorFromOtherColumn() throws IOException {
    assertThat(readCsv("a;b;c;d\n01/02/2024;25/02/2024;1.234;0,5\n").stdout())
        .isEqualTo("A,B,C,D\n2024-02-01,2024-02-25,1234,0.5\n");
  }

  @Test
  void ambiguousDecimalSeparatorRequiresFlag() throws IOException {
    String csv = "id;v\n1;1.234\n2;5\n";
    assertRejected(readCsv(csv), "line 2", "'1.234'", "--decimal-mark");
    assertThat(readCsv(csv, "--decimal-mark", "comma").stdout()).isEqualTo("ID,V\n1,1234\n2,5\n");
    assertThat(readCsv(csv, "--decimal-mark", "point").stdout())
        .isEqualTo("ID,V\n1,1.234\n2,5.000\n");
    CommandRun groupedDigitsRun = readCsv("id,v\n1,\"1,234\"\n");
    assertThat(groupedDigitsRun.stdout()).isEqualTo("ID,V\n1,1234\n");
    assertThat(groupedDigitsRun.stderr()).contains("--decimal-mark comma");
  }

  @Test
  void warnsAboutUnconvertedSerialDateAndCurrency() throws IOException {
    CommandRun run = readCsv("id,order date,price\n1,45376,$1.50\n");
    assertThat(run.stdout()).endsWith("1,45376,$1.50\n");
    assertThat(run.stderr()).contains("serial date", "currency sign");
  }

  @Test
  void doesNotSplitSingleColumnFile() throws IOException {
    assertThat(readCsv("amount\n1,5\n2,25\n").stdout()).isEqualTo("AMOUNT\n1.50\n2.25\n");
    assertThat(readCsv("name\nAnn\nBo; Li\nCy\n").stdout()).isEqualTo("NAME\nAnn\nBo; Li\nCy\n");
  }

  @Test
  void detectsUnusualHeaderRows() throws IOException {
    assertThat(readCsv("land,2023,2024\nx,1,2\ny,3,4\n").stdout())
        .startsWith("LAND,_2023,_2024\nx,");
    assertThat(readCsv(",v\n0,a\n1,b\n").stdout()).isEqualTo("COLUMN_1,V\n0,a\n1,b\n");
    assertThat(readCsv("a,b\n").stdout()).isEqualTo("A,B\n");
    assertThat(readCsv("Towns\nname,land\nRome,IT\n").stdout()).isEqualTo("NAME,LAND\nRome,IT\n");
  }

  @Test
  void fileWithoutHeaderRequiresFlag() throws IOException {
    assertRejected(readCsv("1,Ann\n2,Bo\n"), "line 1", "--no-header");
    assertThat(readCsv("1,Ann\n2,Bo\n", "--no-header").stdout())
        .isEqualTo("COLUMN_1,COLUMN_2\n1,Ann\n2,Bo\n");
  }

  @Test
  void unitsRowAndTotalsRowRequireFlag() throws IOException {
    String csvWithUnits = "name,height,weight\n,cm,kg\nAnn,170,60\nBo,180,80\n";
    assertRejected(readCsv(csvWithUnits), "line 2", "--skip-line 2");
    assertThat(readCsv(csvWithUnits, "--skip-line", "2").stdout())
        .endsWith("WEIGHT\nAnn,170,60\nBo,180,80\n");
    assertRejected(readCsv("id,price\n,$\n1,2.5\n2,3.5\n"), "line 2", "units");
    String csvWithTotals = "name,n\nAnn,1\nBo,2\nTotal,3\n";
    assertRejected(readCsv(csvWithTotals), "line 4", "--totals");
    assertThat(readCsv(csvWithTotals, "--totals", "skip").stdout()).endsWith("Bo,2\n");
    assertThat(readCsv(csvWithTotals, "--totals", "keep").stdout()).endsWith("Total,3\n");
  }

  @Test
  void reportsLineNumberOfMalformedRow() throws IOException {
    assertRejected(readCsv("a,b\n1,\"x\ny\"\n2,x,y\n3,z\n"), "line 4", "3 fields");
    assertRejected(readCsv("a,b,c\r\n1,2,3\r\n\r\n4,5\r\n"), "line 4", "2 fields");
    assertRejected(readCsv("a,b\n1,2,3\n4,5,6\n"), "line 2", "3 fields");
    assertRejected(readCsv("a,b\nx,y,z\nu,v,w\n"), "line 2", "3 fields");
    assertRejected(readCsv("a,b\n1,x\n2,\"open\n3,z\n"), "line 3", "never closed");
    assertRejected(readCsv("a,b\n1,x\n2,\"y\"z\n3,z\n"), "line 3", "closing quote");
  }

  @Test
  void rejectsEmptyFileWorkbookMissingFileAndDirectory() throws IOException {
    assertRejected(readCsv("\n\n"), "is empty");
    assertRejected(readCsv(new byte[] {'P', 'K', 3, 4, 0, 0}), "workbook");
    assertRejected(
        CommandRun.execute("sql", directory.resolve("none.csv"), "-e", "SELECT 1"), "no such file");
    assertRejected(CommandRun.execute("sql", directory, "-e", "SELECT 1"), "directory");
  }

  @Test
  void enforcesFieldLengthAndColumnCountLimits() throws IOException {
    String maxLengthField = "x".repeat(RowReader.MAX_FIELD_LENGTH);
    assertThat(readCsv("a,b\n1," + maxLengthField + "\n").stdout())
        .hasSize(maxLengthField.length() + 7);
    assertRejected(readCsv("a,b\n1," + maxLengthField + "x\n"), "line 2", "4,000,000");
    assertRejected(readCsv("a,b\n1,\"" + maxLengthField.repeat(3)), "line 2", "4,000,000");
    String maxWidthHeader =
        IntStream.range(0, RowReader.MAX_COLUMNS)
            .mapToObj(i -> "c" + i)
            .collect(Collectors.joining(","));
    assertThat(readCsv(maxWidthHeader).stdout()).endsWith("C4095\n");
    assertRejected(readCsv(maxWidthHeader + ",more\n"), "line 1", "4,096");
  }

  private static void assertRejected(CommandRun run, String... messageParts) {
    assertThat(run.stderr()).as(run.stdout()).contains(messageParts).doesNotContain("Exception");
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.stdout()).isEmpty();
  }

  private CommandRun readCsv(String csv, String... flags) throws IOException {
    return readCsv(csv.getBytes(UTF_8), flags);
  }

  private CommandRun readCsv(byte[] content, String... flags) throws IOException {
    return CommandRun.execute(
        Stream.concat(
                Stream.of("sql", writeCsv(content), "-e", "SELECT * FROM t"), Stream.of(flags))
            .toArray());
  }

  private Path writeCsv(byte[] content) throws IOException {
    return Files.write(directory.resolve("t.csv"), content);
  }
}
