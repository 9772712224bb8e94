package io.leafchain.h2.plan.translate;

import org.h2.api.ErrorCode;
import org.h2.engine.SessionLocal;
import org.h2.message.DbException;
import org.h2.value.Value;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/** The values of a LIKE's pattern and escape. */
public record LikePattern(String text, @Nullable Character escape) {
  /**
   * Null if either value is NULL, so that nothing matches.
   *
   * @param escape null if the LIKE has no ESCAPE
   * @throws DbException for an escape of several characters, as H2 does
   */
  public static @Nullable LikePattern of(
      SessionLocal session, Value pattern, @Nullable Value escape) {
    if (pattern instanceof ValueNull || escape instanceof ValueNull) {
      return null;
    }
    String escapeText =
        escape == null ? session.getDatabase().getSettings().defaultEscape : escape.getString();
    if (escape != null && escapeText.length() > 1) {
      throw DbException.get(ErrorCode.LIKE_ESCAPE_ERROR_1, escapeText);
    }
    return new LikePattern(
        pattern.getString(),
        escapeText == null || escapeText.isEmpty() ? null : escapeText.charAt(0));
  }
}
