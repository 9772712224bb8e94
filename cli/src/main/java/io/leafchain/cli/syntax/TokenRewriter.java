package io.leafchain.cli.syntax;

import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Replaces runs of tokens in SQL text, and copies everything else unchanged. */
public final class TokenRewriter {
  /** The {@code text} that replaces the tokens from the current one to before {@code endIndex}. */
  public record Replacement(int endIndex, String text) {}

  private TokenRewriter() {}

  /** Calls {@code rule} with the index of each token that no earlier replacement has consumed. */
  public static String rewrite(TokenSequence tokens, IntFunction<@Nullable Replacement> rule) {
    if (tokens.size() == 0) {
      return "";
    }
    StringBuilder result = new StringBuilder();
    int copiedOffset = tokens.get(0).start();
    int index = 0;
    while (index < tokens.size()) {
      Replacement replacement = rule.apply(index);
      if (replacement == null) {
        index++;
        continue;
      }
      result.append(tokens.sql(), copiedOffset, tokens.get(index).start());
      result.append(replacement.text());
      index = Math.min(replacement.endIndex(), tokens.size());
      copiedOffset = tokens.get(index - 1).getEnd();
    }
    return result.append(tokens.sql(), copiedOffset, tokens.tokens().getLast().getEnd()).toString();
  }
}
