package io.leafchain.core.map;

import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** An order-preserving codec: the unsigned order of the bytes is the order of the keys. */
public interface KeyCodec<T> extends Codec<T> {
  /**
   * Encodes {@code key}. Override it if values that compare as equal can have different encodings.
   */
  default byte[] encodeKey(T key) {
    return encode(key);
  }

  /** Decodes the key in {@code bytes}. */
  default T decodeKey(byte[] bytes) {
    return decode(bytes);
  }

  /** A codec for composite objects, which are ordered lexicographically by their fields. */
  static <T> KeyCodec<T> ofFields(
      BiConsumer<KeyWriter, ? super T> write, Function<KeyReader, ? extends T> read) {
    return new KeyCodec<>() {
      @Override
      public byte[] encode(T value) {
        KeyWriter writer = new KeyWriter();
        write.accept(writer, value);
        return writer.toArray();
      }

      @Override
      public T decode(byte[] bytes) {
        return read.apply(new KeyReader(bytes));
      }
    };
  }
}
