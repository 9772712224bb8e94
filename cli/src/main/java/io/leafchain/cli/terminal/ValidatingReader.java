package io.leafchain.cli.terminal;

import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CodingErrorAction;
import java.nio.file.Files;

/** Decodes a {@link TextFile}, and reports the line number of the first invalid byte sequence. */
final class ValidatingReader extends Reader {
  /**
   * Replaces invalid bytes, because the decoder's own exception has no position. Valid text has a
   * low surrogate only after a high surrogate.
   */
  private static final char REPLACEMENT = '\uDC00';

  private final TextFile file;
  private final Reader decoded;
  private long lineNumber = 1;
  private char previous;

  ValidatingReader(TextFile file) throws IOException {
    this.file = file;
    decoded =
        new InputStreamReader(
            Files.newInputStream(file.path()),
            file.charset()
                .newDecoder()
                .onMalformedInput(CodingErrorAction.REPLACE)
                .onUnmappableCharacter(CodingErrorAction.REPLACE)
                .replaceWith(String.valueOf(REPLACEMENT)));
  }

  @Override
  public int read(char[] buffer, int offset, int length) throws IOException {
    int count = decoded.read(buffer, offset, length);
    for (int i = offset; i < offset + count; i++) {
      char current = buffer[i];
      if (current == '\r' || (current == '\n' && previous != '\r')) {
        lineNumber++;
      } else if (current == REPLACEMENT && !Character.isHighSurrogate(previous)) {
        throw new UserError(
            "%s, line %d: the text is not valid %s. %s"
                .formatted(file.name(), lineNumber, file.charset().name(), file.encodingHint()));
      }
      previous = current;
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    decoded.close();
  }
}
