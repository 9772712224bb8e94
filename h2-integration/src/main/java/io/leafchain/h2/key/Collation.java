package io.leafchain.h2.key;

import io.leafchain.core.key.KeyWriter;
import java.text.Collator;
import java.text.RuleBasedCollator;
import java.util.List;
import org.h2.engine.SysProperties;
import org.h2.value.CharsetCollator;
import org.h2.value.CompareMode;
import org.h2.value.CompareModeDefault;
import org.h2.value.CompareModeIcu4J;
import org.jspecify.annotations.Nullable;

/** Encodes text as a key field that sorts as H2 compares it, under the database's collation. */
public interface Collation {
  /**
   * Appended to an upper bound, extends it to all strings with the bound's primary weights as a
   * prefix.
   */
  String PREFIX_BOUND_SUFFIX = String.valueOf(Character.MAX_VALUE);

  /** No collation: UTF-16 code unit order. Only its fields can be decoded. */
  Collation CODE_UNIT_ORDER =
      new Collation() {
        @Override
        public void writeText(KeyWriter key, String text) {
          key.putText(text);
        }

        @Override
        public void writePrefix(KeyWriter key, String prefix) {
          key.putTextPrefix(prefix);
        }

        @Override
        public String getFingerprint() {
          return "plain";
        }
      };

  /** Appends a text or bytes field. */
  void writeText(KeyWriter key, String text);

  /**
   * Returns prefixes such that every string that matches the LIKE {@code prefix} has one of them.
   */
  default List<String> expandPrefix(String prefix) {
    return List.of(prefix);
  }

  /**
   * Appends the leading bytes of every field whose text has {@code prefix}, one of {@link
   * #expandPrefix}. It may append nothing.
   */
  void writePrefix(KeyWriter key, String prefix);

  /** Returns a string that changes whenever the sort order may change. */
  String getFingerprint();

  /** Returns the collation for {@code mode}, or null if it has no usable sort keys. */
  static @Nullable Collation of(CompareMode mode, boolean ignoreCase) {
    int strength =
        ignoreCase ? Math.min(mode.getStrength(), Collator.SECONDARY) : mode.getStrength();
    if (mode instanceof CompareModeIcu4J icu) {
      return new IcuCollation(icu, strength);
    } else if (!(mode instanceof CompareModeDefault)) {
      return ignoreCase ? new CaseInsensitive() : CODE_UNIT_ORDER;
    }
    Collator collator = CompareMode.getCollator(mode.getName());
    collator.setStrength(strength);
    if (collator instanceof CharsetCollator charset) {
      return new Charset(charset);
    }
    // Without its key cache H2 calls Collator.compare, which does not always agree with the keys.
    return collator instanceof RuleBasedCollator rules && SysProperties.COLLATOR_CACHE_SIZE != 0
        ? new JdkCollation(rules)
        : null;
  }

  /** LIKE compares each half of a surrogate pair separately, so a prefix ends before the first. */
  private static String truncateAtSurrogate(String prefix) {
    int end = 0;
    while (end < prefix.length() && !Character.isSurrogate(prefix.charAt(end))) {
      end++;
    }
    return prefix.substring(0, end);
  }

  /** No collation, ignoring case: the order of {@link String#compareToIgnoreCase}. */
  final class CaseInsensitive implements Collation {
    @Override
    public void writeText(KeyWriter key, String text) {
      key.putText(foldCase(text));
    }

    @Override
    public void writePrefix(KeyWriter key, String prefix) {
      key.putTextPrefix(foldCase(truncateAtSurrogate(prefix)));
    }

    private static String foldCase(String text) {
      StringBuilder folded = new StringBuilder(text.length());
      for (int i = 0; i < text.length(); ) {
        int codePoint = text.codePointAt(i);
        i += Character.charCount(codePoint);
        if (codePoint >= Character.MAX_VALUE) { // that order goes by code point, not by code unit
          folded.append(Character.MAX_VALUE).append(codePoint == Character.MAX_VALUE ? '0' : '1');
        }
        folded.appendCodePoint(Character.toLowerCase(Character.toUpperCase(codePoint)));
      }
      return folded.toString();
    }

    @Override
    public String getFingerprint() {
      return "folded java " + Runtime.version().feature();
    }
  }

  /** A CHARSET_ collation: the text's bytes in that charset, compared as signed numbers. */
  record Charset(CharsetCollator collator) implements Collation {
    @Override
    public void writeText(KeyWriter key, String text) {
      key.putBytes(encodeText(text));
    }

    /** Writes nothing for other charsets, in which a prefix may not encode to a byte prefix. */
    @Override
    public void writePrefix(KeyWriter key, String prefix) {
      java.nio.charset.Charset charset = collator.getCharset();
      if (charset.name().startsWith("UTF-") || charset.newEncoder().maxBytesPerChar() == 1) {
        key.putBytesPrefix(encodeText(truncateAtSurrogate(prefix)));
      }
    }

    private byte[] encodeText(String text) {
      byte[] bytes = collator.getCollationKey(text).toByteArray().clone();
      for (int i = 0; i < bytes.length; i++) {
        bytes[i] ^= Byte.MIN_VALUE;
      }
      return bytes;
    }

    @Override
    public String getFingerprint() {
      return collator.getCharset()
          + " "
          + collator.getStrength()
          + " java "
          + Runtime.version().feature();
    }
  }
}
