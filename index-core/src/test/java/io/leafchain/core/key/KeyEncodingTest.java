package io.leafchain.core.key;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Every encoding preserves its type's order and round-trips, including boundary values. */
class KeyEncodingTest {
  private static List<Long> createBoundaryLongs() {
    List<Long> values = new ArrayList<>(List.of(235L, 236L, 237L));
    for (int bit = 0; bit < 64; bit++) {
      long power = 1L << bit;
      values.addAll(List.of(power, power - 1, -power, -power - 1));
    }
    return values;
  }

  @Test
  void longsPreserveOrderAndRoundTrip() {
    assertOrderAndRoundTrip(
        createBoundaryLongs(), Long::compare, KeyWriter::putLong, KeyReader::getLong);
  }

  @Test
  void doublesPreserveOrderAndRoundTrip() {
    List<Double> values =
        Stream.of(0.0, Double.MIN_VALUE, 1.0, 1.5, Double.MAX_VALUE, 1 / 0.0, Double.NaN)
            .flatMap(value -> Stream.of(value, -value))
            .toList();
    assertOrderAndRoundTrip(values, Double::compare, KeyWriter::putDouble, KeyReader::getDouble);
  }

  @Test
  void decimalsPreserveOrderAndRoundTrip() {
    List<BigDecimal> values =
        Stream.of(
                "0 0.00 1 1.0 1.01 1.001 1.1 10 9.99 100 0.1 0.09 1E+999999 1E-999999 123"
                    .split(" "))
            .map(BigDecimal::new)
            .flatMap(value -> Stream.of(value, value.negate()))
            .toList();
    assertOrderAndRoundTrip(
        values, BigDecimal::compareTo, KeyWriter::putDecimal, KeyReader::getDecimal);
  }

  @Test
  void textPreservesOrderAndPrefixesAndRoundTrips() {
    List<String> values = new ArrayList<>(List.of("", "a".repeat(100), "Ж".repeat(100)));
    for (int codeUnit : new int[] {0, 1, 2, 3, 0x7F, 0x80, 0x7FF, 0x800, 0xD800, 0xDFFF, 0xFFFF}) {
      String character = String.valueOf((char) codeUnit);
      values.addAll(List.of(character, character + "a", "a" + character, character.repeat(60)));
    }
    assertOrderAndRoundTrip(values, String::compareTo, KeyWriter::putText, KeyReader::getText);
    for (String value : values) {
      for (String prefix : values) {
        KeyRange range = KeyRange.prefix(new KeyWriter().putTextPrefix(prefix).toArray());
        assertEquals(
            value.startsWith(prefix), range.contains(new KeyWriter().putText(value).toArray()));
      }
    }
  }

  @Test
  void byteArraysPreserveOrderAndRoundTrip() {
    List<byte[]> values =
        Stream.of(",00,0000,01,02,0203,03,7f,80,fd,fe,fe01,ff,ff00,ffff".split(",", -1))
            .flatMap(hex -> Stream.of(hex, hex.repeat(50)))
            .map(HexFormat.of()::parseHex)
            .toList();
    assertOrderAndRoundTrip(
        values, Arrays::compareUnsigned, KeyWriter::putBytes, KeyReader::getBytes);
  }

  @Test
  void rowIdsPreserveOrderAndDecodeFromKeyEnd() {
    for (long a : createBoundaryLongs()) {
      byte[] key = new KeyWriter().descending(true).putLong(5).putRowId(a).toArray();
      assertEquals(a, KeyReader.readRowIdBefore(key, key.length));
      assertEquals(1, KeyReader.findRowIdStart(key, key.length));
      for (long b : createBoundaryLongs()) {
        byte[] otherKey = new KeyWriter().descending(true).putLong(5).putRowId(b).toArray();
        assertEquals(Long.compare(a, b), Integer.signum(Arrays.compareUnsigned(key, otherKey)));
      }
    }
  }

  /** Stored keys depend on these exact bytes. */
  @Test
  void encodingMatchesStoredFormat() {
    KeyWriter key =
        new KeyWriter()
            .putNull(true)
            .putLong(-2)
            .putLong(300)
            .putDouble(1)
            .putDecimal(new BigDecimal("-12.5"))
            .putText("aé\0")
            .descending(true)
            .putBytes(new byte[] {0, -1})
            .putRowId(3);
    assertThat(HexFormat.of().formatHex(key.toArray()))
        .isEqualTo(
            "00"
                + "08fe"
                + "f7012c"
                + "fd3ff0000000000000"
                + "02f4f1cbfe"
                + "61c3a9020301"
                + "fdfc0100fe"
                + "4000000d");
  }

  private static <T> void assertOrderAndRoundTrip(
      List<T> values,
      Comparator<T> comparator,
      BiConsumer<KeyWriter, T> encoder,
      Function<KeyReader, T> decoder) {
    for (boolean descending : new boolean[] {false, true}) {
      // The next field must not affect the order, so the lower value gets the higher suffix.
      Function<T, KeyWriter> encodeField =
          value -> {
            KeyWriter writer = new KeyWriter().descending(descending);
            encoder.accept(writer, value);
            return writer;
          };
      for (T a : values) {
        byte[] encodedField = encodeField.apply(a).toArray();
        for (byte[] key :
            List.of(encodedField, Arrays.copyOf(encodedField, encodedField.length + 9))) {
          KeyReader reader = new KeyReader(key).descending(descending);
          assertThat(reader.takeNull()).isFalse();
          assertEquals(0, comparator.compare(a, decoder.apply(reader)));
          assertEquals(encodedField.length, reader.getPosition());
        }
        for (T b : values) {
          int expectedSign =
              Integer.signum(descending ? comparator.compare(b, a) : comparator.compare(a, b));
          byte[] leftKey = encodeField.apply(a).putNull(expectedSign >= 0).toArray();
          byte[] rightKey = encodeField.apply(b).putNull(expectedSign <= 0).toArray();
          assertEquals(expectedSign, Integer.signum(Arrays.compareUnsigned(leftKey, rightKey)));
        }
      }
    }
  }
}
