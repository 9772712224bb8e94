package io.leafchain.core.map;

import java.util.function.Function;

/** Encodes values as bytes and decodes them. It never receives null, and must be thread-safe. */
public interface Codec<T> {
  /** Encodes {@code value}. The returned array is not modified afterwards. */
  byte[] encode(T value);

  /** Decodes {@code bytes}. The result may retain the array. */
  T decode(byte[] bytes);

  /** A codec that delegates to {@code encode} and {@code decode}. */
  static <T> Codec<T> of(Function<? super T, byte[]> encode, Function<byte[], ? extends T> decode) {
    return new Codec<>() {
      @Override
      public byte[] encode(T value) {
        return encode.apply(value);
      }

      @Override
      public T decode(byte[] bytes) {
        return decode.apply(bytes);
      }
    };
  }
}
