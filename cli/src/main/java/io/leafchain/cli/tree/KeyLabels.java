package io.leafchain.cli.tree;

import static java.util.stream.Collectors.joining;

import io.leafchain.cli.terminal.UserError;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * The input keys: numbers if all of them are numeric, else text. The trees hold only each key's
 * rank among them, so that a separator is a whole key, as in a textbook.
 */
final class KeyLabels {
  private static final int MAX_LENGTH = 100;
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d{1,6})?");

  private final Comparator<String> comparator;
  private final List<String> labels;

  KeyLabels(List<String> inputKeys) {
    List<String> keys = inputKeys.stream().map(KeyLabels::validateKey).toList();
    boolean allNumeric = keys.stream().allMatch(NUMBER.asMatchPredicate());
    comparator = allNumeric ? Comparator.comparing(BigDecimal::new) : Comparator.naturalOrder();
    TreeSet<String> distinctKeys = new TreeSet<>(comparator);
    distinctKeys.addAll(keys);
    labels = List.copyOf(distinctKeys);
  }

  private static String validateKey(String inputKey) {
    String key = inputKey.strip();
    if (key.isEmpty()) {
      throw new UserError("a key is empty: look for a stray comma");
    }
    if (key.length() > MAX_LENGTH) {
      throw new UserError(
          "a key has " + key.length() + " characters, and a drawing takes up to " + MAX_LENGTH);
    }
    for (int c : key.codePoints().toArray()) {
      if (Character.isISOControl(c) || c == 0xFFFE || c == 0xFFFF) {
        throw new UserError("a key holds the unprintable character U+%04X".formatted(c));
      }
    }
    return key;
  }

  int getRank(String inputKey) {
    return Collections.binarySearch(labels, inputKey.strip(), comparator);
  }

  String getLabel(int rank) {
    return labels.get(rank);
  }

  /** Like {@code [22 41]}. A key that contains a space, a bracket or a quote is quoted. */
  String formatPage(List<Integer> page) {
    return page.stream()
        .map(this::getLabel)
        .map(KeyLabels::quoteIfNeeded)
        .collect(joining(" ", "[", "]"));
  }

  /** Like {@code [22 41] [57 59]}. */
  String formatPages(List<List<Integer>> pages) {
    return pages.stream().map(this::formatPage).collect(joining(" "));
  }

  private static String quoteIfNeeded(String key) {
    boolean needsNoQuotes = key.chars().noneMatch(c -> " []\"".indexOf(c) >= 0);
    return needsNoQuotes ? key : '"' + key.replace("\"", "\"\"") + '"';
  }
}
