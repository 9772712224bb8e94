package io.leafchain.bench;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One engine or sorted map of a suite, in a separate JVM with a fixed, pre-touched heap. */
public final class BenchmarkTarget implements AutoCloseable {
  static final String JAVA_EXECUTABLE =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();
  static final String PRE_TOUCH_OPTION = "-XX:+AlwaysPreTouch";

  private final Enum<?> implementation;
  private final ResultTable table;
  private final Path directory;
  private final Process process;

  /** The workload at whose barrier the JVM waits, or null after it has exited. */
  private @Nullable String pendingWorkload = "";

  /**
   * Starts the JVM, which waits for the first {@link #runIteration}. Its measurements are added to
   * {@code table}.
   */
  BenchmarkTarget(
      Settings settings, Enum<?> implementation, List<String> jvmOptions, ResultTable table)
      throws IOException {
    this.implementation = implementation;
    this.table = table;
    this.directory = Files.createTempDirectory("leafchain-bench");
    int heapGigabytes = settings.getHeapGigabytes();
    List<String> command =
        new ArrayList<>(
            List.of(
                JAVA_EXECUTABLE,
                "-Xms" + heapGigabytes + "g",
                "-Xmx" + heapGigabytes + "g",
                PRE_TOUCH_OPTION));
    // LMDB's binding reads the addresses of direct buffers.
    command.addAll(
        List.of(
            "--add-opens=java.base/java.nio=ALL-UNNAMED",
            "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED"));
    // SQLite and LMDB load native code, and JMH uses Unsafe.
    command.addAll(
        List.of("--enable-native-access=ALL-UNNAMED", "--sun-misc-unsafe-memory-access=allow"));
    command.add("-Djmh.ignoreLock=true"); // IterationBarrier serializes the JVMs instead
    jvmOptions.forEach(option -> command.add(option.replace("{side}", implementation.name())));
    command.addAll(
        List.of("-cp", System.getProperty("java.class.path"), BenchmarkTarget.class.getName()));
    command.addAll(List.of(implementation.name(), directory.toString()));
    command.addAll(settings.toArguments());
    this.process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
  }

  /**
   * Runs {@code targets} to completion, one iteration each in round-robin order. The first target
   * has all workloads of the others, and runs alone those that they lack.
   */
  static void runInterleaved(List<BenchmarkTarget> targets)
      throws IOException, InterruptedException {
    for (BenchmarkTarget target : targets) {
      target.readUntilBarrier();
    }
    for (BenchmarkTarget leader : targets) {
      for (String workload = leader.pendingWorkload;
          workload != null;
          workload = leader.pendingWorkload) {
        for (BenchmarkTarget target : targets) {
          if (workload.equals(target.pendingWorkload)) {
            target.runIteration();
          }
        }
      }
    }
  }

  private void runIteration() throws IOException, InterruptedException {
    process.getOutputStream().write(0);
    process.getOutputStream().flush();
    readUntilBarrier();
  }

  private void readUntilBarrier() throws IOException, InterruptedException {
    BufferedReader output = process.inputReader();
    for (String line = output.readLine(); line != null; line = output.readLine()) {
      if (line.startsWith(Measurement.LINE_PREFIX)) {
        table.addMeasurement(implementation, Measurement.parse(line));
      } else if (line.startsWith(IterationBarrier.LINE_PREFIX)) {
        pendingWorkload = line.substring(IterationBarrier.LINE_PREFIX.length());
        return;
      }
    }
    pendingWorkload = null;
    if (process.waitFor() != 0) {
      throw new IOException(
          "The JVM for "
              + implementation
              + " in suite "
              + table.suite
              + " exited with code "
              + process.exitValue());
    }
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    deleteRecursively(directory);
  }

  static void deleteRecursively(Path directory) throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }

  /** The child JVM's entry point. */
  public static void main(String[] arguments) throws Exception {
    Path directory = Path.of(arguments[1]);
    Settings settings = Settings.parse(List.of(arguments).subList(2, arguments.length));
    Suite suite = settings.suite();
    int dataSize = settings.dataSize();
    JmhRunner runner = new JmhRunner(settings.workloadFilter(), settings.quick());
    if (suite.isEndToEnd()) {
      WorkloadBenchmark.runSuite(settings, Engine.valueOf(arguments[0]), runner, directory);
    } else if (suite.isQueryPatterns()) {
      QueryPatternBenchmark.runSuite(
          suite, Engine.valueOf(arguments[0]), runner, directory, dataSize);
    } else if (suite.isCore()) {
      IterationBarrier.awaitIteration("start");
      SortedMapBenchmark.runSuite(
          MapImplementation.valueOf(arguments[0]),
          suite == Suite.CORE_TEXT,
          runner,
          directory,
          dataSize);
    } else {
      IterationBarrier.awaitIteration("start");
      JdbcBenchmark.runSuite(suite, Engine.valueOf(arguments[0]), runner, directory, dataSize);
    }
    System.exit(0);
  }
}
