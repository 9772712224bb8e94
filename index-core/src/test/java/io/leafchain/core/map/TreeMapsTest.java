package io.leafchain.core.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.leafchain.core.tree.BPlusTree;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TreeMapsTest {
  @Test
  void builtInCodecsPreserveNaturalOrderAndRoundTripBoundaryValues() {
    assertOrder(Codecs.BOOLEAN, true, false);
    assertOrder(Codecs.INT, 0, -1, 237, Integer.MAX_VALUE, Integer.MIN_VALUE);
    assertOrder(Codecs.LONG, 0L, -1L, 1L << 32, Long.MAX_VALUE, Long.MIN_VALUE);
    assertOrder(
        Codecs.DOUBLE, 0.0, -0.0, Double.NaN, Double.MIN_VALUE, -1.5, Double.NEGATIVE_INFINITY);
    assertOrder(Codecs.STRING, "", "\0", "a", "a\0", "ab", "Ж", "\uFFFF", "😀", "\uD800");
    assertOrder(Codecs.UUID, new UUID(0, 0), new UUID(-1, 5), new UUID(0, -1), new UUID(7, 1));
    assertOrder(Codecs.BIG_INTEGER, BigInteger.ZERO, BigInteger.TEN.pow(50), new BigInteger("-70"));
    assertOrder(
        Codecs.BIG_DECIMAL, BigDecimal.ZERO, new BigDecimal("-1E+400"), new BigDecimal("0.001"));
    assertOrder(Codecs.LOCAL_DATE, LocalDate.MAX, LocalDate.EPOCH, LocalDate.MIN);
    assertOrder(Codecs.INSTANT, Instant.MAX, Instant.MIN, Instant.EPOCH, Instant.ofEpochMilli(-1));
  }

  @SafeVarargs
  private static <T extends Comparable<? super T>> void assertOrder(
      KeyCodec<T> codec, T... values) {
    NavigableMap<T, T> map = TreeMaps.view(BPlusTree.create(), codec, codec);
    NavigableMap<T, T> oracle = new TreeMap<>();
    for (T value : values) {
      map.put(value, value);
      oracle.put(value, value);
    }
    assertThat(List.copyOf(map.entrySet())).isEqualTo(List.copyOf(oracle.entrySet()));
    assertThat(List.copyOf(oracle.keySet())).isSortedAccordingTo(map.comparator());
  }

  @Test
  void decimalKeyIgnoresScaleAndDecimalValuePreservesScale() {
    Map<BigDecimal, BigDecimal> map =
        TreeMaps.view(BPlusTree.create(), Codecs.BIG_DECIMAL, Codecs.BIG_DECIMAL);
    map.put(new BigDecimal("1.50"), new BigDecimal("2.00"));
    assertThat(map.get(new BigDecimal("1.5"))).hasToString("2.00");
    assertThat(map.remove(new BigDecimal("1.5"), new BigDecimal("2.0"))).isFalse();
  }

  @Test
  void arraysAreCopiedAndComparedByContent() {
    NavigableMap<byte[], byte[]> map =
        TreeMaps.view(BPlusTree.create(), Codecs.BYTES, Codecs.BYTES);
    byte[] bound = {1};
    NavigableMap<byte[], byte[]> tailMap = map.tailMap(bound, true);
    bound[0] = -1;
    tailMap.put(new byte[] {-128}, new byte[] {1});
    tailMap.put(new byte[] {127}, new byte[] {1});
    map.merge(new byte[] {127}, new byte[0], (oldValue, _) -> Arrays.copyOf(oldValue, 2));
    assertThat(map.firstEntry().getValue()).containsExactly(1, 0);
    assertThat(map.containsValue(new byte[] {1})).isTrue();
  }

  @Test
  void updatesMutableValuesWithoutEqualsMethod() {
    Codec<StringBuilder> codec =
        Codec.of(
            text -> text.toString().getBytes(UTF_8),
            bytes -> new StringBuilder(new String(bytes, UTF_8)));
    Map<Integer, StringBuilder> map = TreeMaps.view(BPlusTree.create(), Codecs.INT, codec);
    map.merge(1, new StringBuilder("a"), StringBuilder::append);
    map.merge(1, new StringBuilder("b"), StringBuilder::append);
    map.compute(1, (key, text) -> text.append("c"));
    map.computeIfPresent(1, (key, text) -> text.append("d"));
    map.replaceAll((key, text) -> text.append("e"));
    assertThat(map.get(1)).hasToString("abcde");
    assertThat(map.remove(1, map.get(1))).isTrue();
  }

  @Test
  void mergesAtomically() {
    Map<Integer, Long> map = TreeMaps.view(BPlusTree.create(), Codecs.INT, Codecs.LONG);
    IntStream.range(0, 40_000).parallel().forEach(i -> map.merge(i % 2, 1L, Long::sum));
    assertThat(map).isEqualTo(Map.of(0, 20_000L, 1, 20_000L));
  }

  @Test
  void rejectsKeyOfWrongType() {
    Map<?, Long> map = TreeMaps.view(BPlusTree.create(), Codecs.LONG, Codecs.LONG);
    assertThatThrownBy(() -> map.get("1")).isInstanceOf(ClassCastException.class);
  }

  @Test
  void nestedSubmapsValidateBoundsLikeTreeMap() {
    Random random = new Random(1);
    NavigableMap<Integer, Integer> fullMap =
        TreeMaps.view(BPlusTree.create(), Codecs.INT, Codecs.INT);
    IntStream.range(0, 6).forEach(i -> fullMap.put(2 * i, i));
    for (int round = 0; round < 3000; round++) {
      NavigableMap<Integer, Integer> map = fullMap;
      NavigableMap<Integer, Integer> oracle = new TreeMap<>(Map.copyOf(fullMap));
      for (int depth = 0; depth < 4 && oracle != null; depth++) {
        int firstKey = random.nextInt(12);
        int secondKey = random.nextInt(12);
        boolean firstInclusive = random.nextBoolean();
        boolean secondInclusive = random.nextBoolean();
        UnaryOperator<NavigableMap<Integer, Integer>> deriveView =
            switch (random.nextInt(4)) {
              case 0 -> m -> m.subMap(firstKey, firstInclusive, secondKey, secondInclusive);
              case 1 -> m -> m.headMap(firstKey, firstInclusive);
              case 2 -> m -> m.tailMap(firstKey, firstInclusive);
              default -> NavigableMap::descendingMap;
            };
        NavigableMap<Integer, Integer> parentMap = map;
        NavigableMap<Integer, Integer> parentOracle = oracle;
        map = getSubmapOrNull(() -> deriveView.apply(parentMap));
        oracle = getSubmapOrNull(() -> deriveView.apply(parentOracle));
        assertThat(String.valueOf(map)).isEqualTo(String.valueOf(oracle));
        if (oracle != null) {
          assertThat(map.size()).isEqualTo(oracle.size());
          assertThat(map.floorKey(secondKey)).isEqualTo(oracle.floorKey(secondKey));
          assertThat(map.higherKey(secondKey)).isEqualTo(oracle.higherKey(secondKey));
        }
      }
    }
  }

  private static <T> T getSubmapOrNull(Supplier<T> submap) {
    try {
      return submap.get();
    } catch (IllegalArgumentException e) {
      return null;
    }
  }
}
