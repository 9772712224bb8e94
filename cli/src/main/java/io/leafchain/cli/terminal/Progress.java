package io.leafchain.cli.terminal;

import java.io.Console;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;

/** Prints notes on standard error and, on a terminal only, a progress line for long tasks. */
public final class Progress implements AutoCloseable {
  private static final long REDRAW_NANOS = 200_000_000;
  private static final int MAX_WIDTH = 78;

  private final PrintWriter err;
  private final boolean isTerminal;
  private final Set<String> printedNotes = new HashSet<>();
  private String task = "";
  private int lastLineWidth;
  private long lastRedrawNanos;

  Progress(PrintWriter err, boolean isTerminal) {
    this.err = err;
    this.isTerminal = isTerminal;
  }

  public static Progress create(PrintWriter err) {
    return new Progress(err, isStandardErrorTerminal());
  }

  public void startTask(String task) {
    this.task = task;
    redrawLine(task + " ...");
  }

  public void updateProgress(long completedCount, long totalCount) {
    if (isTerminal && totalCount > 0 && System.nanoTime() - lastRedrawNanos > REDRAW_NANOS) {
      redrawLine(task + " ... " + Math.min(100, completedCount * 100 / totalCount) + "%");
    }
  }

  /** Prints {@code text} as a note, once, whether or not standard error is a terminal. */
  public void printNote(String text) {
    if (printedNotes.add(text)) {
      close();
      err.println("note: " + text);
    }
  }

  /** Clears the line. */
  @Override
  public void close() {
    redrawLine("");
  }

  private void redrawLine(String text) {
    if (!isTerminal || (text.isEmpty() && lastLineWidth == 0)) {
      return;
    }
    String line = Formatting.truncate(text, MAX_WIDTH);
    err.print("\r" + " ".repeat(lastLineWidth) + "\r" + line);
    err.flush();
    lastLineWidth = line.length();
    lastRedrawNanos = System.nanoTime();
  }

  /**
   * Java detects a terminal only on standard input and output, so check the launcher's property and
   * /proc first.
   */
  private static boolean isStandardErrorTerminal() {
    String propertyValue = System.getProperty("leafchain.terminal");
    if (propertyValue != null) {
      return Boolean.parseBoolean(propertyValue);
    }
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException e) {
      return isInteractive();
    }
  }

  /** Whether standard input and output are both a terminal. */
  @SuppressWarnings("SystemConsoleNull") // Java 25 returns null again if there is no terminal.
  public static boolean isInteractive() {
    Console console = System.console();
    return console != null && console.isTerminal();
  }
}
