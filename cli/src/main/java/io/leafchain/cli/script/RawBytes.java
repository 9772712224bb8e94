package io.leafchain.cli.script;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;

/**
 * mysqldump writes the bytes of a binary value unencoded, in a file that is otherwise UTF-8. Here
 * each byte that is not valid UTF-8 is kept as an unpaired surrogate, U+DC00 plus its value, so
 * that decoding is reversible.
 */
final class RawBytes {
  private static final int FIRST_SURROGATE = Character.MIN_LOW_SURROGATE;

  private RawBytes() {}

  /** Decodes {@code byteText}, which has one character for each byte, as UTF-8. */
  static String decode(String byteText) {
    ByteBuffer bytes = ByteBuffer.wrap(byteText.getBytes(ISO_8859_1));
    CharBuffer text = CharBuffer.allocate(byteText.length());
    CharsetDecoder decoder = UTF_8.newDecoder();
    while (decoder.decode(bytes, text, true).isError()) {
      text.put((char) (FIRST_SURROGATE + Byte.toUnsignedInt(bytes.get())));
    }
    return text.flip().toString();
  }

  /** The bytes that were decoded as {@code text}. */
  static byte[] encode(String text, Charset charset) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(text.length());
    int start = 0;
    for (int i = 0; i < text.length(); i++) {
      if (isInvalidByte(text, i)) {
        bytes.writeBytes(text.substring(start, i).getBytes(charset));
        bytes.write(text.charAt(i) - FIRST_SURROGATE);
        start = i + 1;
      }
    }
    bytes.writeBytes(text.substring(start).getBytes(charset));
    return bytes.toByteArray();
  }

  static boolean containsInvalidByte(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (isInvalidByte(text, i)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isInvalidByte(String text, int index) {
    return Character.isLowSurrogate(text.charAt(index))
        && (index == 0 || !Character.isHighSurrogate(text.charAt(index - 1)));
  }
}
