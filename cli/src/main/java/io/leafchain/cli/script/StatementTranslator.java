package io.leafchain.cli.script;

import java.sql.SQLException;

/** Executes the statements of one dialect, each as any number of H2's statements. */
interface StatementTranslator {
  void execute(ScriptSplitter.ScriptStatement part) throws SQLException;

  /** Executes the statements that were deferred to the end of the script. */
  default void finish() throws SQLException {}
}
