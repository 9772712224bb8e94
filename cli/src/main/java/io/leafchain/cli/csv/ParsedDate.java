package io.leafchain.cli.csv;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The fields of a date, with an optional time, before the field order is resolved.
 *
 * @param year as written, which can be with two digits
 * @param firstNumber the day, or the first of two numbers if {@code isOrderAmbiguous}
 * @param secondNumber the month, or the second of two numbers if {@code isOrderAmbiguous}
 * @param isOrderAmbiguous whether the order of day and month is ambiguous
 * @param isYearAmbiguous whether the year could be the first number, as in 24/03/25
 * @param isDotted whether it has dots, which never follow a leading month
 * @param mayBeYearFirst whether three pairs of digits end with a dot or have spaces, as they also
 *     do in the locales that write the year first
 */
record ParsedDate(
    int year,
    int firstNumber,
    int secondNumber,
    boolean isOrderAmbiguous,
    boolean isYearAmbiguous,
    boolean isDotted,
    boolean hasShortYear,
    boolean mayBeYearFirst,
    @Nullable LocalTime time,
    @Nullable ZoneOffset offset) {
  /** A two-digit year is mapped to the 100 years that start with this one. */
  static final int TWO_DIGIT_YEAR_BASE = 1950;

  private static final int MAX_LENGTH = 60;
  private static final String TIME =
      "(?:(?:T|,? +)(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<part>\\d{1,9}))?)?"
          + "(?:[ \u202F]?(?<half>[AP])M)? ?(?<zone>Z|UTC|GMT|[-+]\\d\\d(?::?\\d\\d)?)?)?";
  private static final String WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?";
  private static final String DAY = "(?<d>\\d\\d?)(?:st|nd|rd|th|\\.)?";
  private static final String MONTH = "(?<m>[a-z]{3,9})\\.?";
  private static final Pattern YEAR_FIRST =
      compileFormat("(?<y>\\d{4})(?<s>[-/])(?<m>\\d\\d?)\\k<s>(?<d>\\d\\d?)");

  /** Hungarian, Korean, Croatian and Serbian dates end with a dot, and may have spaces. */
  private static final Pattern DOTTED_YEAR_FIRST =
      compileFormat("(?<y>\\d{4})\\. ?(?<m>\\d\\d?)\\. ?(?<d>\\d\\d?)\\.?");

  private static final Pattern DOTTED =
      compileFormat("(?<d>\\d\\d?)\\. ?(?<m>\\d\\d?)\\. ?(?<y>\\d{4})\\.?");
  private static final Pattern THREE_PAIRS =
      compileFormat(
          "(?<d>\\d\\d)(?<s>[-/]|\\. ?)(?<m>\\d\\d)\\k<s>(?<y>\\d\\d)(?:(?<=[. ]\\d\\d)\\.)?");
  private static final Pattern AMBIGUOUS_ORDER =
      compileFormat("(?<d>\\d\\d?)(?<s>[-/])(?<m>\\d\\d?)\\k<s>(?<y>\\d{4}|(?<=/)\\d\\d)");
  private static final Pattern DAY_THEN_NAME =
      compileFormat(WEEKDAY + DAY + "[- /]" + MONTH + ",?[- /](?<y>\\d{4}|\\d\\d)");
  private static final Pattern NAME_THEN_DAY =
      compileFormat(WEEKDAY + MONTH + "[- ]" + DAY + ",?[- ](?<y>\\d{4})");
  private static final Pattern[] FORMATS = {
    YEAR_FIRST,
    DOTTED_YEAR_FIRST,
    THREE_PAIRS,
    AMBIGUOUS_ORDER,
    DOTTED,
    DAY_THEN_NAME,
    NAME_THEN_DAY
  };

  /** Parses {@code text}, or returns null if it is not a valid date in any field order. */
  static @Nullable ParsedDate parse(String text) {
    if (text.length() < 6 || text.length() > MAX_LENGTH) {
      return null;
    }
    for (Pattern format : FORMATS) {
      Matcher matcher = format.matcher(text);
      if (matcher.matches()) {
        try {
          ParsedDate date = fromMatch(matcher, format);
          return Stream.of(DateOrder.values())
                  .anyMatch(order -> date.resolveDateTime(order) != null)
              ? date
              : null;
        } catch (DateTimeException e) {
          return null;
        }
      }
    }
    return null;
  }

  /** The timestamp, in UTC if it has an offset, or null if the date is invalid in {@code order}. */
  @Nullable LocalDateTime resolveDateTime(DateOrder order) {
    boolean yearFirst = isOrderAmbiguous && order == DateOrder.YMD;
    boolean isMonthFirst = isOrderAmbiguous && !isDotted && order == DateOrder.MDY;
    int rawYear = yearFirst ? firstNumber : year;
    int fullYear =
        hasShortYear
            ? TWO_DIGIT_YEAR_BASE + Math.floorMod(rawYear - TWO_DIGIT_YEAR_BASE, 100)
            : rawYear;
    int day = yearFirst ? year : isMonthFirst ? secondNumber : firstNumber;
    int month = isMonthFirst ? firstNumber : secondNumber;
    if ((yearFirst && !isYearAmbiguous) || fullYear < 1 || month < 1 || month > 12) {
      return null;
    }
    LocalDate firstOfMonth = LocalDate.of(fullYear, month, 1);
    if (day < 1 || day > firstOfMonth.lengthOfMonth()) {
      return null;
    }
    LocalDateTime dateTime =
        firstOfMonth.withDayOfMonth(day).atTime(time == null ? LocalTime.MIN : time);
    return offset == null ? dateTime : dateTime.minusSeconds(offset.getTotalSeconds());
  }

  private static ParsedDate fromMatch(Matcher matcher, Pattern format) {
    boolean isThreePairs = format.equals(THREE_PAIRS);
    String zone = matcher.group("zone");
    return new ParsedDate(
        Integer.parseInt(matcher.group("y")),
        Integer.parseInt(matcher.group("d")),
        parseMonth(matcher.group("m")),
        isThreePairs || format.equals(AMBIGUOUS_ORDER),
        isThreePairs
            || (format.equals(AMBIGUOUS_ORDER)
                && matcher.group("d").length() == 2
                && matcher.group("y").length() == 2),
        isThreePairs && matcher.group("s").startsWith("."),
        matcher.group("y").length() == 2,
        isThreePairs
            && (matcher.group("s").length() > 1
                || matcher.group().startsWith(".", matcher.end("y"))),
        matcher.group("hour") == null ? null : parseTime(matcher),
        zone == null
            ? null
            : Character.isLetter(zone.charAt(0)) ? ZoneOffset.UTC : ZoneOffset.of(zone));
  }

  private static int parseMonth(String text) {
    if (Character.isDigit(text.charAt(0))) {
      return Integer.parseInt(text);
    }
    for (Month month : Month.values()) {
      if (month.name().startsWith(text.toUpperCase(Locale.ROOT))) {
        return month.getValue();
      }
    }
    return 0;
  }

  private static LocalTime parseTime(Matcher matcher) {
    int hour = Integer.parseInt(matcher.group("hour"));
    String meridiem = matcher.group("half");
    if (meridiem != null && hour <= 12) {
      hour = hour % 12 + (meridiem.equalsIgnoreCase("P") ? 12 : 0);
    }
    String second = matcher.group("second");
    String fraction = matcher.group("part");
    return LocalTime.of(
        hour,
        Integer.parseInt(matcher.group("minute")),
        second == null ? 0 : Integer.parseInt(second),
        fraction == null ? 0 : Integer.parseInt(fraction + "0".repeat(9 - fraction.length())));
  }

  private static Pattern compileFormat(String date) {
    return Pattern.compile(date + TIME, Pattern.CASE_INSENSITIVE);
  }
}
