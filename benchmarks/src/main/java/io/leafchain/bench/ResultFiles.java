package io.leafchain.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Stores tables in a directory, so that suites can be measured separately and reported together. A
 * file has a header line with the format, the suite and its size, and then a line for each {@link
 * Measurement}.
 */
final class ResultFiles {
  private static final String FORMAT = "leafchain-results-1";

  private ResultFiles() {}

  /** Replaces the file of the table's suite and size. */
  static void writeTable(Path directory, ResultTable table) throws IOException {
    List<String> lines =
        new ArrayList<>(List.of(FORMAT + "\t" + table.suite + "\t" + table.dataSize));
    for (String workload : table.getWorkloads()) {
      for (Enum<?> target : table.getTargets()) {
        table
            .getMeasurements(workload, target)
            .forEach(measurement -> lines.add(target + "\t" + measurement.toLine()));
      }
    }
    String fileName = table.suite.name().toLowerCase(Locale.ROOT) + "-" + table.dataSize + ".tsv";
    Files.write(Files.createDirectories(directory).resolve(fileName), lines);
  }

  /** Reads every table in {@code directory}, sorted by suite and then by size. */
  static List<ResultTable> readTables(Path directory) throws IOException {
    List<ResultTable> tables = new ArrayList<>();
    try (Stream<Path> files = Files.list(directory)) {
      for (Path file : files.filter(path -> path.toString().endsWith(".tsv")).toList()) {
        tables.add(readTable(file));
      }
    }
    tables.sort(
        Comparator.<ResultTable, Suite>comparing(table -> table.suite)
            .thenComparingInt(table -> table.dataSize));
    return tables;
  }

  private static ResultTable readTable(Path file) throws IOException {
    List<String> lines = Files.readAllLines(file);
    if (lines.isEmpty() || !lines.get(0).startsWith(FORMAT + "\t")) {
      throw new IOException(file + " is no result file: it does not start with " + FORMAT);
    }
    String[] headerFields = lines.get(0).split("\t", -1);
    ResultTable table =
        new ResultTable(Suite.valueOf(headerFields[1]), Integer.parseInt(headerFields[2]));
    for (String line : lines.subList(1, lines.size())) {
      String[] fields = line.split("\t", 2);
      table.addMeasurement(
          table.suite.isCore() ? MapImplementation.valueOf(fields[0]) : Engine.valueOf(fields[0]),
          Measurement.parse(fields[1]));
    }
    return table;
  }
}
