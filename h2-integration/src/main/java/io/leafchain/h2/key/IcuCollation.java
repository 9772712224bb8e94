package io.leafchain.h2.key;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.key.KeyWriter;
import io.leafchain.h2.reflect.H2Internals;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.h2.message.DbException;
import org.h2.value.CompareModeIcu4J;
import org.jspecify.annotations.Nullable;

/** An ICU4J collation. Like H2, the engine accesses that library only by reflection. */
final class IcuCollation extends LinguisticCollation {
  /**
   * The byte that terminates the primary weights of a sort key. A zero terminates the whole key.
   */
  private static final int PRIMARY_WEIGHTS_END = 1;

  private final Object collator;
  private final Method getCollationKeyMethod;
  private final Method toByteArrayMethod;
  private final String fingerprint;

  /** Initialized by the first LIKE. */
  private volatile @Nullable Contractions contractionTable;

  IcuCollation(CompareModeIcu4J mode, int strength) {
    try {
      Object sharedCollator = H2Internals.getIcuCollator(mode);
      Class<?> type = sharedCollator.getClass();
      collator = requireNonNull(type.getMethod("cloneAsThawed").invoke(sharedCollator));
      type.getMethod("setStrength", int.class).invoke(collator, strength);
      type.getMethod("freeze").invoke(collator); // which makes it thread-safe
      getCollationKeyMethod = type.getMethod("getCollationKey", String.class);
      toByteArrayMethod = getCollationKeyMethod.getReturnType().getMethod("toByteArray");
      Object version = type.getMethod("getVersion").invoke(collator);
      fingerprint = "icu " + mode.getName() + " " + strength + " " + version;
    } catch (ReflectiveOperationException e) {
      throw DbException.convert(e);
    }
  }

  @Override
  public void writeText(KeyWriter key, String text) {
    key.putBytes(getSortKey(text));
  }

  @Override
  public void writePrefix(KeyWriter key, String text) {
    key.putBytesPrefix(getPrimaryWeights(text));
  }

  @Override
  List<String> listCollationElements(String prefix, int index) {
    Contractions cached = contractionTable;
    if (cached == null) {
      cached = new Contractions();
      contractionTable = cached;
    }
    return cached.listCollationElements(prefix, index);
  }

  @Override
  public String getFingerprint() {
    return fingerprint;
  }

  private byte[] getSortKey(String text) {
    try {
      return (byte[])
          requireNonNull(toByteArrayMethod.invoke(getCollationKeyMethod.invoke(collator, text)));
    } catch (ReflectiveOperationException e) {
      throw DbException.convert(e);
    }
  }

  private byte[] getPrimaryWeights(String text) {
    byte[] key = getSortKey(text);
    int end = 0;
    while (Byte.toUnsignedInt(key[end]) > PRIMARY_WEIGHTS_END) {
      end++;
    }
    return Arrays.copyOf(key, end);
  }

  /**
   * Returns the primary weights at {@code index}. They are equal for all characters that LIKE can
   * match with this one, at any strength.
   */
  private ByteBuffer getPrimaryWeightsAt(String text, int index) {
    return ByteBuffer.wrap(getPrimaryWeights(text.substring(index, index + 1)));
  }

  /**
   * Returns the strings whose weights are not the concatenated weights of their characters.
   *
   * @param withContext whether to include those in which only the last character's weight differs
   */
  private Set<String> listContractions(boolean withContext) {
    try {
      Class<?> type = collator.getClass();
      Class<?> setType = Class.forName("com.ibm.icu.text.UnicodeSet", true, type.getClassLoader());
      Object set = setType.getConstructor().newInstance();
      type.getMethod("getContractionsAndExpansions", setType, setType, boolean.class)
          .invoke(collator, set, null, withContext);
      Set<String> texts = new HashSet<>();
      ((Iterable<?>) set).forEach(text -> texts.add((String) text));
      return texts;
    } catch (ReflectiveOperationException e) {
      throw DbException.convert(e);
    }
  }

  /** The characters whose weights depend on adjacent characters. */
  private final class Contractions {
    /** Multi-character collation elements, by the primary weights of their first character. */
    private final Map<ByteBuffer, List<String>> contractionsByFirstWeight = new HashMap<>();

    /** The combining marks, by primary weights. A few have a nonzero primary weight. */
    private final Map<ByteBuffer, List<String>> combiningMarks = new HashMap<>();

    /**
     * The characters whose weight depends on the preceding one, such as the Japanese length mark.
     */
    private final Set<ByteBuffer> contextDependent = new HashSet<>();

    Contractions() {
      Set<String> contextFree = listContractions(false);
      for (String text : listContractions(true)) {
        if (!contextFree.contains(text)) {
          contextDependent.add(getPrimaryWeightsAt(text, text.length() - 1));
        } else if (text.length() > 1) {
          add(contractionsByFirstWeight, text);
        }
      }
      for (char codeUnit = 0; codeUnit < Character.MAX_VALUE; codeUnit++) {
        if (Character.getType(codeUnit) == Character.NON_SPACING_MARK
            || Character.getType(codeUnit) == Character.COMBINING_SPACING_MARK) {
          add(combiningMarks, String.valueOf(codeUnit));
        }
      }
    }

    private void add(Map<ByteBuffer, List<String>> texts, String text) {
      texts.computeIfAbsent(getPrimaryWeightsAt(text, 0), first -> new ArrayList<>()).add(text);
    }

    List<String> listCollationElements(String prefix, int index) {
      String character = prefix.substring(index, index + 1);
      ByteBuffer weights = getPrimaryWeightsAt(prefix, index);
      ByteBuffer next = index + 1 < prefix.length() ? getPrimaryWeightsAt(prefix, index + 1) : null;
      // A normalizing collation decomposes a character, and reorders its marks with the following
      // ones.
      ByteBuffer base =
          getPrimaryWeightsAt(Normalizer.normalize(character, Normalizer.Form.NFD), 0);
      if (contextDependent.contains(weights)
          || (!base.equals(weights) && !findContractions(base, next).isEmpty())) {
        return List.of();
      }
      List<String> elements = new ArrayList<>(List.of(character));
      elements.addAll(findContractions(weights, next));
      return List.copyOf(elements);
    }

    /**
     * Returns the contractions that can start with {@code first} and {@code next} (null for any).
     */
    private List<String> findContractions(ByteBuffer first, @Nullable ByteBuffer next) {
      return contractionsByFirstWeight.getOrDefault(first, List.of()).stream()
          .filter(contraction ->
              next == null
                  || !next.hasRemaining()
                  || next.equals(getPrimaryWeightsAt(contraction, 1))
                  || canContractAcross(contraction, next))
          .toList();
    }

    /**
     * Whether {@code contraction} still applies across a combining mark with {@code markWeights}.
     */
    private boolean canContractAcross(String contraction, ByteBuffer markWeights) {
      for (String mark : combiningMarks.getOrDefault(markWeights, List.of())) {
        String start = contraction.charAt(0) + mark;
        byte[] startWeights = getPrimaryWeights(start);
        if (!Arrays.equals(
            startWeights,
            Arrays.copyOf(
                getPrimaryWeights(start + contraction.substring(1)), startWeights.length))) {
          return true;
        }
      }
      return false;
    }
  }
}
