package io.leafchain.cli.compare;

import com.google.gson.GsonBuilder;
import io.leafchain.cli.compare.report.HtmlReport;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.compare.report.TextReport;
import io.leafchain.cli.terminal.ExitCode;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.PrivateFiles;
import io.leafchain.cli.terminal.StandardOutput;
import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that compare and demo share: measurement time and report format. */
final class ReportOptions {
  private static final double MAX_SECONDS = 600;

  enum Format {
    TEXT,
    JSON
  }

  @Option(names = "--format", paramLabel = "text|json", description = "Default: text.")
  private Format format = Format.TEXT;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write one self-contained page.")
  private @Nullable Path htmlFile;

  @Option(
      names = "--time",
      paramLabel = "SECONDS",
      description = "For each query on each engine, half of it warm-up. Default: 1.")
  private double seconds = 1;

  /**
   * Validates the flags before the measurement starts. The report must not overwrite {@code
   * inputs}.
   */
  void validate(List<Path> inputs) throws IOException {
    if (!(seconds >= 0 && seconds <= MAX_SECONDS)) {
      throw new UserError(
          "--time must be from 0 to " + (int) MAX_SECONDS + " seconds, not " + seconds);
    }
    if (htmlFile == null) {
      return;
    }
    Path outputDirectory = htmlFile.toAbsolutePath().getParent();
    if (Files.isDirectory(htmlFile)
        || outputDirectory == null
        || !Files.isDirectory(outputDirectory)) {
      throw new UserError("--html " + htmlFile + ": not a file in a directory that exists");
    }
    for (Path input : inputs) {
      if (Files.exists(htmlFile) && Files.exists(input) && Files.isSameFile(htmlFile, input)) {
        throw new UserError("--html " + htmlFile + " would overwrite the input " + input);
      }
    }
  }

  long getNanosPerTiming() {
    return (long) (seconds * 1e9);
  }

  /**
   * Writes the report, and returns the exit code.
   *
   * @param isPublic whether every user can read all inputs. If not, the HTML file is owner-only
   */
  int writeReport(Report report, boolean isPublic, PrintWriter out) {
    if (htmlFile != null) {
      try {
        Files.writeString(
            isPublic ? htmlFile : PrivateFiles.createOrRestrict(htmlFile),
            HtmlReport.render(report));
      } catch (IOException e) {
        throw InputFiles.createError(htmlFile, e);
      }
    }
    try {
      printReport(report, out);
    } catch (StandardOutput.BrokenPipeException e) {
      // The pipe is closed, but the exit code still indicates whether the results match.
    }
    return report.allResultsMatch() ? ExitCode.OK : ExitCode.MISMATCH;
  }

  private void printReport(Report report, PrintWriter out) {
    if (format == Format.JSON) {
      out.println(
          new GsonBuilder()
              .setPrettyPrinting()
              .disableHtmlEscaping()
              .serializeNulls()
              .create()
              .toJson(report));
    } else {
      TextReport.print(report, out);
    }
  }
}
