package io.leafchain.cli.terminal;

/** The command's exit codes. */
public final class ExitCode {
  public static final int OK = 0;

  /** Two engines returned different results, or an index does not match its table. */
  public static final int MISMATCH = 1;

  /** An argument, a file or a statement is invalid. */
  public static final int BAD_INPUT = 2;

  /** A bug in Leafchain, or insufficient memory. */
  public static final int INTERNAL = 3;

  private ExitCode() {}
}
