package io.leafchain.cli.compare.load;

import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.csv.TableData;
import io.leafchain.cli.database.TableWriter;
import io.leafchain.cli.script.Script;
import io.leafchain.cli.terminal.Progress;
import java.io.IOException;
import java.sql.SQLException;

/** Loads tables into each H2 engine's private database. */
public interface Source {
  void loadInto(H2Engine engine) throws SQLException, IOException;

  static Source fromScript(Script script) {
    return engine -> {
      script.progress().startTask("Running " + script.file().name() + " on " + engine.getKind());
      script.run(
          engine.getConnection(),
          sql -> LinkedTableRemover.removeLinks(sql, script.progress()::printNote));
    };
  }

  static Source fromTable(String name, TableData data, Progress progress) {
    return engine -> {
      TableWriter writer = new TableWriter(engine.getConnection(), progress);
      writer.loadTable(writer.toStoredName(name), data);
    };
  }
}
