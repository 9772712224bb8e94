package io.leafchain.cli.csv;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.argumentSet;

import io.leafchain.cli.CommandRun;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every format variant of one table yields the same rows. */
class FormatVariantsTest {
  private static final String CANONICAL_CSV =
      """
      Id|Customer Name|Amount|Ordered|Zip|Paid
      1|Zoë Müller|1234.50|2024-03-25|01234|true
      2|"Smith, John"|17.25|2024-01-02|90210|false
      3|"Ann ""Q""
      Lee"||2023-12-31|00501|true
      4|€ shop|-1000000.75|2024-11-05||false
      """;
  private static final String COMMA_SEPARATED = CANONICAL_CSV.replace('|', ',');
  private static final String SEMICOLON_SEPARATED = CANONICAL_CSV.replace('|', ';');

  /** The expressions verify the inferred types: they would fail on text columns. */
  private static final String QUERY =
      "SELECT t.*, amount * 2 AS twice, ordered + 1 AS next_day, NOT paid AS due FROM t";

  private static final String EXPECTED =
      """
      ID,CUSTOMER_NAME,AMOUNT,ORDERED,ZIP,PAID,TWICE,NEXT_DAY,DUE
      1,Zoë Müller,1234.50,2024-03-25,01234,true,2469.00,2024-03-26,false
      2,"Smith, John",17.25,2024-01-02,90210,false,34.50,2024-01-03,true
      3,"Ann ""Q""
      Lee",,2023-12-31,00501,true,,2024-01-01,false
      4,€ shop,-1000000.75,2024-11-05,,false,-2000001.50,2024-11-06,true
      """;

  static Stream<Arguments> listVariants() {
    return Stream.of(
        createVariant("clean", COMMA_SEPARATED),
        createVariant("UTF-8 with a mark", "\uFEFF" + COMMA_SEPARATED),
        createVariant("a mark before a quote", "\uFEFF" + COMMA_SEPARATED.replace("Id", "\"Id\"")),
        argumentSet("UTF-16LE with a mark", ("\uFEFF" + COMMA_SEPARATED).getBytes(UTF_16LE)),
        argumentSet("UTF-16BE with a mark", ("\uFEFF" + COMMA_SEPARATED).getBytes(UTF_16BE)),
        argumentSet("Windows-1252", COMMA_SEPARATED.getBytes(Charset.forName("windows-1252"))),
        createVariant(
            "separate accents", Normalizer.normalize(COMMA_SEPARATED, Normalizer.Form.NFD)),
        createVariant("semicolons", SEMICOLON_SEPARATED),
        createVariant("tabs", CANONICAL_CSV.replace('|', '\t')),
        createVariant("bars", CANONICAL_CSV),
        createVariant("Excel's sep= line", "sep=;\r\n" + SEMICOLON_SEPARATED),
        createVariant("spaces after delimiters", CANONICAL_CSV.replace("|", ", ")),
        createVariant(
            "a delimiter ends each row", COMMA_SEPARATED.replaceAll("(e|Paid)\n", "$1,\n")),
        createVariant("a delimiter ends each data row", COMMA_SEPARATED.replace("e\n", "e,\n")),
        createVariant("decimal commas", SEMICOLON_SEPARATED.replace('.', ',')),
        createVariant(
            "quoted decimal commas", COMMA_SEPARATED.replaceAll("(-?\\d+)\\.(\\d+)", "\"$1,$2\"")),
        createAmountVariant("thousands commas", "1,234.50", "17.25", "-1,000,000.75"),
        createAmountVariant("thousands points", "1.234,50", "17,25", "-1.000.000,75"),
        createAmountVariant("thousands spaces", "1\u00A0234,50", "17,25", "-1 000 000,75"),
        createAmountVariant("thousands apostrophes", "1'234.50", "17.25", "-1'000'000.75"),
        createAmountVariant("negatives in brackets", "1234.50", "17.25", "(1,000,000.75)"),
        createAmountVariant("a minus sign last", "1234,50", "17,25", "1000000,75-"),
        createAmountVariant("lakhs", "1,234.50", "17.25", "-10,00,000.75"),
        createAmountVariant("exponents and signs", "1.2345E+3", "+17.25", "\u22121000000.75"),
        createVariant("a marker for no value", COMMA_SEPARATED.replace("Lee\",,", "Lee\",N/A,")),
        createVariant("CR LF", COMMA_SEPARATED.replace("\n", "\r\n")),
        createVariant("CR", COMMA_SEPARATED.replace('\n', '\r')),
        createVariant("mixed line ends", COMMA_SEPARATED.replace("true\n", "true\r\n")),
        createVariant("no last line end", COMMA_SEPARATED.strip()),
        createVariant("a title", "Orders\n" + COMMA_SEPARATED),
        createVariant("a title with commas", "Orders, north, south, 2024\n\n" + COMMA_SEPARATED),
        createVariant("a padded title", "Orders,,,,,\n,,,,,\n" + COMMA_SEPARATED),
        createVariant("export details", "Exported;2024-12-01\nBy;Sales\n\n" + SEMICOLON_SEPARATED),
        createVariant("group names", "Who,Who,What,When,,\n" + COMMA_SEPARATED),
        createVariant(
            "blank rows", "\n" + COMMA_SEPARATED.replace("true\n", "true\n\n  \n,,,,,\n") + "\n\n"),
        createVariant(
            "odd headers", COMMA_SEPARATED.replace("Id,Customer Name", " ID ,cUSTOMER  -  name.")),
        createVariant(
            "upper-case booleans",
            COMMA_SEPARATED.replace("true", "TRUE").replace("false", "False")),
        createDateVariant("day first", "$3/$2/$1"),
        createDateVariant("month first", "$2/$3/$1"),
        createDateVariant("dashes", "$3-$2-$1"),
        createDateVariant("dots", "$3.$2.$1"),
        createDateVariant("year first with slashes", "$1/$2/$3"),
        createVariant(
            "two-digit years",
            COMMA_SEPARATED.replaceAll("20(\\d\\d)-(\\d\\d)-(\\d\\d)", "$2/$3/$1")),
        createVariant(
            "month names",
            COMMA_SEPARATED
                .replace("2024-03-25", "25 Mar 2024")
                .replace("2024-01-02", "\"January 2nd, 2024\"")
                .replace("2023-12-31", "31-DEC-23")
                .replace("2024-11-05", "\"Tue, 5 November 2024\"")));
  }

  @ParameterizedTest
  @MethodSource("listVariants")
  void variantYieldsSameRowsAsCanonicalFile(byte[] content, @TempDir Path directory)
      throws IOException {
    CommandRun run =
        CommandRun.execute("sql", Files.write(directory.resolve("t.csv"), content), "-e", QUERY);
    assertThat(run.stdout()).as(run.stderr()).isEqualTo(EXPECTED);
    assertThat(run.exitCode()).isZero();
  }

  private static Arguments createVariant(String name, String text) {
    return argumentSet(name, text.getBytes(UTF_8));
  }

  private static Arguments createAmountVariant(
      String name, String firstAmount, String secondAmount, String lastAmount) {
    return createVariant(
        name,
        SEMICOLON_SEPARATED
            .replace("1234.50", firstAmount)
            .replace("17.25", secondAmount)
            .replace("-1000000.75", lastAmount));
  }

  private static Arguments createDateVariant(String name, String dateReplacement) {
    return createVariant(
        name, COMMA_SEPARATED.replaceAll("(\\d{4})-(\\d\\d)-(\\d\\d)", dateReplacement));
  }
}
