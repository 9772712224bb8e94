package io.leafchain.h2.key;

import io.leafchain.core.key.KeyWriter;
import java.nio.ByteBuffer;
import java.text.CollationKey;
import java.text.Normalizer;
import java.text.RuleBasedCollator;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A JDK collation. Its sort key is a sequence of 16-bit weights: the primary weights, then a zero,
 * then the weights for accents and case.
 */
final class JdkCollation extends LinguisticCollation {
  private final RuleBasedCollator collator;

  /** The contractions, by the key of their first character: Czech c maps to ch. */
  private final Map<CollationKey, List<String>> contractionsByFirstKey = new HashMap<>();

  JdkCollation(RuleBasedCollator collator) {
    this.collator = collator;
    for (String element : parseRuleElements(collator.getRules())) {
      String decomposed = Normalizer.normalize(element, Normalizer.Form.NFD);
      for (String representation : List.of(element, decomposed)) {
        if (representation.length() > 1) {
          contractionsByFirstKey
              .computeIfAbsent(getCollationKeyAt(representation, 0), first -> new ArrayList<>())
              .add(representation);
        }
      }
    }
  }

  /** Returns the strings to which {@code rules} assigns a sort position. */
  private static List<String> parseRuleElements(String rules) {
    List<String> elements = new ArrayList<>();
    StringBuilder element = new StringBuilder();
    boolean isRelationOperand = false;
    for (int i = 0; i <= rules.length(); i++) {
      char character = i < rules.length() ? rules.charAt(i) : '&';
      if (character == '\'') {
        int end = rules.indexOf('\'', i + 2);
        element.append(rules, i + 1, end);
        i = end;
      } else if ("<;,=&/".indexOf(character) >= 0) {
        if (isRelationOperand) {
          elements.add(element.toString());
        }
        element.setLength(0);
        isRelationOperand = character != '&' && character != '/';
      } else if (character > ' ' && character != '@' && character != '!') {
        element.append(character);
      }
    }
    return elements;
  }

  @Override
  public void writeText(KeyWriter key, String text) {
    key.putText(getWeights(text));
  }

  @Override
  public void writePrefix(KeyWriter key, String text) {
    String weights = getWeights(text);
    int end = weights.indexOf(0);
    key.putTextPrefix(end < 0 ? weights : weights.substring(0, end));
  }

  @Override
  List<String> listCollationElements(String prefix, int index) {
    if (prefix.charAt(index) >= 0x0E00 && prefix.charAt(index) <= 0x0EFF) {
      return List.of(); // Thai and Lao vowels are reordered with their consonant
    }
    List<String> elements = new ArrayList<>(List.of(prefix.substring(index, index + 1)));
    for (String element :
        contractionsByFirstKey.getOrDefault(getCollationKeyAt(prefix, index), List.of())) {
      if (index + 1 == prefix.length()
          || getCollationKeyAt(element, 1).equals(getCollationKeyAt(prefix, index + 1))) {
        elements.add(element);
      }
    }
    return List.copyOf(elements);
  }

  private CollationKey getCollationKeyAt(String text, int index) {
    return collator.getCollationKey(text.substring(index, index + 1));
  }

  private String getWeights(String text) {
    return ByteBuffer.wrap(collator.getCollationKey(text).toByteArray()).asCharBuffer().toString();
  }

  @Override
  public String getFingerprint() {
    return "rules "
        + collator.getRules().hashCode()
        + " "
        + collator.getStrength()
        + " "
        + collator.getDecomposition()
        + " java "
        + Runtime.version().feature();
  }
}
