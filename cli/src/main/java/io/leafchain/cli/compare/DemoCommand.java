package io.leafchain.cli.compare;

import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.load.Source;
import io.leafchain.cli.compare.load.UnicodeCharacters;
import io.leafchain.cli.compare.load.Workspace;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.terminal.Progress;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code leafchain demo}. */
@Command(
    name = "demo",
    description = "Compare six queries, from a lookup to a count, on the Unicode characters.",
    footerHeading = "%nExamples:%n",
    footer = {"  leafchain demo", "  leafchain demo --html demo.html"})
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class DemoCommand implements Callable<Integer> {
  private static final List<String> QUERIES =
      List.of(
          "SELECT code_point, block FROM characters WHERE name = 'SNOWMAN'",
          "SELECT code_point, name FROM characters WHERE name LIKE 'LATIN SMALL LETTER%'",
          "SELECT name, script FROM characters WHERE code_point BETWEEN 8192 AND 12287",
          // H2's native planner scans a whole table, or a whole range, for each of these.
          "SELECT code_point, name FROM characters WHERE name = 'SNOWMAN' OR code_point = 9749",
          "SELECT code_point FROM characters WHERE script = 'HAN' ORDER BY code_point DESC LIMIT 5",
          "SELECT script, COUNT(*) FROM characters GROUP BY script");

  @Spec private CommandSpec spec;
  @Mixin private ReportOptions reportOptions;

  @Override
  public Integer call() throws SQLException, IOException {
    reportOptions.validate(List.of());
    Report report;
    try (Progress progress = Progress.create(spec.commandLine().getErr());
        Workspace workspace = new Workspace(new Credentials(), progress)) {
      Source source = Source.fromTable("characters", new UnicodeCharacters(), progress);
      List<H2Engine> h2Engines = workspace.loadEngines(null, List.of(source));
      QueryComparison comparison =
          new QueryComparison(h2Engines.get(0), h2Engines.get(1), QUERIES, progress);
      comparison.buildIndexes(List.of("name", "code_point", "script, code_point"));
      comparison.addCalcite(workspace);
      report = comparison.run(reportOptions.getNanosPerTiming());
    }
    return reportOptions.writeReport(report, /* isPublic= */ true, spec.commandLine().getOut());
  }
}
