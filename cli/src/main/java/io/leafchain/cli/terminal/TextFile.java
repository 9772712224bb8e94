package io.leafchain.cli.terminal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.glaforge.i18n.io.CharsetToolkit;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An input file and the charset in which it is decoded.
 *
 * @param name the file's name in messages
 * @param path a regular file, which can be read repeatedly
 * @param encodingHint the sentence that tells the user how to correct a decoding error
 */
public record TextFile(String name, Path path, Charset charset, String encodingHint) {
  private static final int BUFFER_SIZE = 1 << 16;
  private static final int HEADER_SIZE = 512;

  /** The magic numbers of ZIP (xlsx, ods), OLE2 (xls), gzip and PDF. */
  private static final Pattern BINARY_SIGNATURES =
      Pattern.compile("PK\\x03\\x04|\\xD0\\xCF\\x11\\xE0|\\x1F\\x8B|%PDF-");

  private static final Pattern NUL_IN_FIRST_LINE = Pattern.compile("[^\\n]*\\n?\\x00");

  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

  /** The maximum number of bytes that the detector buffers. The rest is validated as it is read. */
  private static final int MAX_PROBE_SIZE = 32 << 20;

  /** The detector ignores the last six bytes of its buffer. */
  private static final int PROBE_PADDING = 8;

  /**
   * Prepares {@code file} for reading in {@code charset} or, if that is null, in the detected one.
   */
  public static TextFile of(
      Path file, @Nullable Charset charset, String encodingHint, Consumer<String> notes)
      throws IOException {
    return of(file.toString(), InputFiles.toRereadableFile(file), charset, encodingHint, notes);
  }

  /** The same for the regular file {@code path}, which messages call {@code name}. */
  public static TextFile of(
      String name,
      Path path,
      @Nullable Charset charset,
      String encodingHint,
      Consumer<String> notes)
      throws IOException {
    byte[] header = readHeader(path);
    if (BINARY_SIGNATURES.matcher(new String(header, ISO_8859_1)).lookingAt()) {
      throw new UserError(
          name + " is a workbook, a PDF or compressed, not text. Unpack it, or save it as CSV.");
    }
    if (charset != null) {
      return new TextFile(name, path, charset, encodingHint);
    }
    Charset detected = detectCharset(path);
    if (NUL_IN_FIRST_LINE.matcher(new String(header, detected)).lookingAt()) {
      throw new UserError(
          "%s, line 1: the text has a NUL character, as UTF-16LE and UTF-16BE without a byte-order mark do. %s"
              .formatted(name, encodingHint));
    }
    if (detected.equals(WINDOWS_1252)) {
      notes.accept(
          "%s is not UTF-8, and is read as Windows-1252. If that is wrong: %s"
              .formatted(name, encodingHint));
    }
    return new TextFile(name, path, detected, encodingHint);
  }

  /** Opens the text after its byte-order mark. Invalid bytes cause a {@link UserError}. */
  public Reader openReader() throws IOException {
    Reader reader = new BufferedReader(new ValidatingReader(this), BUFFER_SIZE);
    try {
      reader.mark(1);
      if (reader.read() != '\uFEFF') {
        reader.reset();
      }
      return reader;
    } catch (IOException | UserError e) {
      reader.close();
      throw e;
    }
  }

  /**
   * The charset of a byte-order mark, or else UTF-8 if the bytes are valid in it, or else
   * Windows-1252. Statistical detectors misclassify short Western text, and amounts such as £12, as
   * Thai, Cyrillic or Chinese.
   */
  private static Charset detectCharset(Path path) throws IOException {
    int probeSize = (int) Math.min(Files.size(path), MAX_PROBE_SIZE) + PROBE_PADDING;
    Charset charset = CharsetToolkit.guessEncoding(path.toFile(), probeSize, WINDOWS_1252);
    return charset.equals(US_ASCII) ? UTF_8 : charset;
  }

  private static byte[] readHeader(Path path) throws IOException {
    try (InputStream in = Files.newInputStream(path)) {
      return in.readNBytes(HEADER_SIZE);
    }
  }
}
