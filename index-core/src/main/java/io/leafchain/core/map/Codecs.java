package io.leafchain.core.map;

import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.util.UUID;

/** Predefined codecs for keys and values. Keys sort in their type's natural order. */
public final class Codecs {
  public static final KeyCodec<Boolean> BOOLEAN =
      KeyCodec.ofFields((out, value) -> out.putLong(value ? 1 : 0), in -> in.getLong() != 0);

  /** Stored like {@link #LONG}. */
  public static final KeyCodec<Integer> INT =
      KeyCodec.ofFields((out, value) -> out.putLong(value), in -> Math.toIntExact(in.getLong()));

  public static final KeyCodec<Long> LONG =
      KeyCodec.ofFields(KeyWriter::putLong, KeyReader::getLong);

  /** As in {@link Double#compare}, -0.0 is below 0.0 and NaN above everything. */
  public static final KeyCodec<Double> DOUBLE =
      KeyCodec.ofFields(KeyWriter::putDouble, KeyReader::getDouble);

  public static final KeyCodec<String> STRING =
      KeyCodec.ofFields(KeyWriter::putText, KeyReader::getText);

  /** Stored verbatim, and so in unsigned order. Arrays are compared by content. */
  public static final KeyCodec<byte[]> BYTES =
      new KeyCodec<>() {
        @Override
        public byte[] encode(byte[] value) {
          return value.clone();
        }

        @Override
        public byte[] decode(byte[] bytes) {
          return bytes;
        }
      };

  /** As in {@link java.util.UUID#compareTo}, each half is a signed number. */
  public static final KeyCodec<UUID> UUID =
      KeyCodec.ofFields(
          (out, id) ->
              out.putLong(id.getMostSignificantBits()).putLong(id.getLeastSignificantBits()),
          in -> new UUID(in.getLong(), in.getLong()));

  public static final KeyCodec<BigInteger> BIG_INTEGER =
      KeyCodec.ofFields(
          (out, value) -> out.putDecimal(new BigDecimal(value)),
          in -> in.getDecimal().toBigIntegerExact());

  /**
   * A value keeps its scale. As keys, 1.5 and 1.50 are equal, and are decoded without trailing
   * zeros.
   */
  public static final KeyCodec<BigDecimal> BIG_DECIMAL =
      new KeyCodec<>() {
        @Override
        public byte[] encodeKey(BigDecimal key) {
          return new KeyWriter().putDecimal(key).toArray();
        }

        @Override
        public BigDecimal decodeKey(byte[] bytes) {
          return new KeyReader(bytes).getDecimal();
        }

        @Override
        public byte[] encode(BigDecimal value) {
          byte[] unscaled = value.unscaledValue().toByteArray();
          ByteBuffer out = ByteBuffer.allocate(Integer.BYTES + unscaled.length);
          return out.putInt(value.scale()).put(unscaled).array();
        }

        @Override
        public BigDecimal decode(byte[] bytes) {
          BigInteger unscaled = new BigInteger(bytes, Integer.BYTES, bytes.length - Integer.BYTES);
          return new BigDecimal(unscaled, ByteBuffer.wrap(bytes).getInt());
        }
      };

  public static final KeyCodec<LocalDate> LOCAL_DATE =
      KeyCodec.ofFields(
          (out, date) -> out.putLong(date.toEpochDay()), in -> LocalDate.ofEpochDay(in.getLong()));

  public static final KeyCodec<Instant> INSTANT =
      KeyCodec.ofFields(
          (out, instant) -> out.putLong(instant.getEpochSecond()).putLong(instant.getNano()),
          in -> Instant.ofEpochSecond(in.getLong(), in.getLong()));

  private Codecs() {}
}
