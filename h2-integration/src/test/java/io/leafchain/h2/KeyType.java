package io.leafchain.h2;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.UUID;
import java.util.function.IntFunction;

/**
 * A column type for random tables, with generators for its n-th value and for nearby values of
 * other types.
 */
enum KeyType {
  INT(
      "INT",
      n -> n - 3,
      n ->
          List.of(
              n - 3L,
              n - 2.5,
              n - 3f,
              BigDecimal.valueOf(10L * n - 25, 1),
              "" + (n - 3),
              3_000_000_000L,
              new BigDecimal("-1e30"),
              Double.NaN)),
  TINYINT("TINYINT", n -> (byte) (n % 120), n -> List.of(n % 120, 1000, n + 0.5)),
  BIGINT(
      "BIGINT",
      n -> n * 1_000_003L,
      n -> List.of(n * 1_000_003.0, BigDecimal.valueOf(n * 1_000_003L), Long.MAX_VALUE, n)),
  NUMERIC(
      "NUMERIC(9,2)",
      n -> BigDecimal.valueOf(25L * n, 2),
      n -> List.of(n / 4, n / 4.0, BigDecimal.valueOf(250L * n + 1, 3), "" + n / 4.0)),
  DECFLOAT(
      "DECFLOAT",
      n -> BigDecimal.valueOf(5L * n, 1),
      n -> List.of(n / 2, n / 2.0, Double.POSITIVE_INFINITY)),
  DOUBLE(
      "DOUBLE PRECISION",
      n -> n == 2 ? Double.NaN : n / 10.0,
      n -> List.of(n / 10, n / 10f, BigDecimal.valueOf(n, 1), (long) n / 10)),
  REAL("REAL", n -> n / 10f, n -> List.of(n / 10, n / 10.0, BigDecimal.valueOf(n, 1))),
  VARCHAR(
      "VARCHAR(12)",
      KeyType::generateWord,
      n ->
          List.of(
              generateWord(n) + " ",
              generateWord(n).toUpperCase(Locale.ROOT),
              generateWord(n) + "x".repeat(20),
              "")),
  CHAR(
      "CHAR(9)",
      KeyType::generateWord,
      n -> List.of(generateWord(n) + " ", generateWord(n) + "x".repeat(20))),
  IGNORECASE(
      "VARCHAR_IGNORECASE(12)",
      KeyType::generateWord,
      n -> List.of(generateWord(n).toUpperCase(Locale.ROOT), generateWord(n) + " ")),
  BINARY(
      "VARBINARY(4)",
      n -> new byte[] {(byte) (n * 37), (byte) (n / 7)},
      n -> List.of(new byte[] {(byte) (n * 37)}, new byte[9])),
  BOOLEAN("BOOLEAN", n -> n % 3 == 0, n -> List.of(n % 3 == 0, n % 2 == 0)),
  DATE(
      "DATE",
      n -> getStartOfDay(n).toLocalDate(),
      n ->
          List.of(
              getStartOfDay(n),
              getStartOfDay(n).plusHours(1),
              getStartOfDay(n).toLocalDate().toString(),
              getStartOfDay(n).atOffset(ZoneOffset.ofHours(2)))),
  TIME(
      "TIME",
      n -> LocalTime.ofSecondOfDay(n * 7L),
      n -> List.of(LocalTime.ofSecondOfDay(n * 7L).plusNanos(5), "00:00:14")),
  TIMESTAMP(
      "TIMESTAMP",
      KeyType::getStartOfDay,
      n ->
          List.of(
              getStartOfDay(n).toLocalDate(),
              getStartOfDay(n).plusNanos(1),
              getStartOfDay(n).toLocalDate() + " 00:00:00",
              getStartOfDay(n).atOffset(ZoneOffset.UTC))),
  INSTANT(
      "TIMESTAMP WITH TIME ZONE",
      n -> getStartOfDay(n).atOffset(ZoneOffset.UTC),
      n ->
          List.of(
              getStartOfDay(n).plusHours(2).atOffset(ZoneOffset.ofHours(2)),
              getStartOfDay(n),
              getStartOfDay(n).toLocalDate())),
  INTERVAL(
      "INTERVAL DAY(5) TO SECOND",
      n -> java.time.Duration.ofHours(n - 2L),
      n -> List.of(java.time.Duration.ofMinutes(60L * n - 119))),
  IDENTIFIER(
      "UUID",
      n -> new UUID(n * 0x1234_5678_9abc_def1L, n),
      n -> List.of(new UUID(n * 0x1234_5678_9abc_def1L, n).toString())),
  ENUM(
      "ENUM('red', 'green', 'blue', 'amber')",
      n -> List.of("red", "green", "blue", "amber").get(n % 4),
      n -> List.of("GREEN", 1 + n % 4));

  final String sql;

  @SuppressWarnings("ImmutableEnumChecker") // both are pure functions
  private final IntFunction<Object> valueGenerator;

  @SuppressWarnings("ImmutableEnumChecker")
  private final IntFunction<List<?>> mixedTypeGenerator;

  KeyType(String sql, IntFunction<Object> valueGenerator, IntFunction<List<?>> mixedTypeGenerator) {
    this.sql = sql;
    this.valueGenerator = valueGenerator;
    this.mixedTypeGenerator = mixedTypeGenerator;
  }

  Object getValue(int n) {
    return valueGenerator.apply(n);
  }

  Object getValueOfAnotherType(int n, Random random) {
    List<?> candidates = mixedTypeGenerator.apply(n);
    return candidates.get(random.nextInt(candidates.size()));
  }

  boolean isText() {
    return this == VARCHAR || this == CHAR || this == IGNORECASE;
  }

  static String generateWord(int n) {
    StringBuilder word = new StringBuilder();
    do {
      word.append("ach%_é".charAt(n % 6));
      n /= 6;
    } while (n > 0);
    return word.toString();
  }

  private static LocalDateTime getStartOfDay(int n) {
    return LocalDate.of(2020, 1, 1).plusDays(n).atStartOfDay();
  }
}
