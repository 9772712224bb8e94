package io.leafchain.calcite.model;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses and formats dates and times, in SQL and ISO format. A time zone is not allowed. */
public final class DateTimeFormats {
  private static final String TIME = "(\\d{1,2}):(\\d{1,2})(?::(\\d{1,2})(?:\\.(\\d{0,9}))?)?";
  private static final Pattern TIME_ONLY = Pattern.compile(TIME);
  private static final Pattern DATE_TIME =
      Pattern.compile("([+-]?\\d{1,9})-(\\d{1,2})-(\\d{1,2})(?:[ T]" + TIME + ")?");

  private DateTimeFormats() {}

  /** Parses a date with an optional time, which defaults to midnight. */
  public static LocalDateTime parseDateTime(String text) {
    Matcher matcher = matchPattern(DATE_TIME, text);
    return LocalDate.of(
            parseIntGroup(matcher, 1), parseIntGroup(matcher, 2), parseIntGroup(matcher, 3))
        .atTime(parseTimeGroups(matcher, 4));
  }

  public static LocalTime parseTime(String text) {
    return parseTimeGroups(matchPattern(TIME_ONLY, text), 1);
  }

  /** Formats a LocalDate, LocalTime or LocalDateTime. A fraction has no trailing zero. */
  public static String format(Object value) {
    if (value instanceof LocalDateTime dateTime) {
      return dateTime.toLocalDate() + " " + format(dateTime.toLocalTime());
    }
    return value instanceof LocalTime time
        ? DateTimeFormatter.ISO_LOCAL_TIME.format(time)
        : value.toString();
  }

  private static Matcher matchPattern(Pattern pattern, String text) {
    Matcher matcher = pattern.matcher(text.strip());
    if (!matcher.matches()) {
      throw new DateTimeException("Not a date or time: " + Conversions.formatValue(text));
    }
    return matcher;
  }

  private static LocalTime parseTimeGroups(Matcher matcher, int firstGroup) {
    String fraction = Objects.requireNonNullElse(matcher.group(firstGroup + 3), "");
    int nanos = Integer.parseInt((fraction + "000000000").substring(0, 9));
    return LocalTime.of(
        parseIntGroup(matcher, firstGroup),
        parseIntGroup(matcher, firstGroup + 1),
        parseIntGroup(matcher, firstGroup + 2),
        nanos);
  }

  private static int parseIntGroup(Matcher matcher, int group) {
    return Integer.parseInt(Objects.requireNonNullElse(matcher.group(group), "0"));
  }
}
