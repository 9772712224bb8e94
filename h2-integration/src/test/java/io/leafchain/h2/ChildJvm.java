package io.leafchain.h2;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Runs a main class, or a source file, in a separate process. */
final class ChildJvm {
  private ChildJvm() {}

  static Process startProcess(
      Class<?> mainClass, String maxHeapSize, Duration timeout, String... arguments)
      throws IOException {
    return startProcess(mainClass.getName(), maxHeapSize, timeout, arguments);
  }

  /** The process is forcibly terminated after {@code timeout}, regardless of the test's outcome. */
  static Process startProcess(
      String mainClass, String maxHeapSize, Duration timeout, String... arguments)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
            .filter(option -> option.startsWith("-XX:"))
            .toList());
    command.addAll(
        List.of("-Xmx" + maxHeapSize, "-cp", System.getProperty("java.class.path"), mainClass));
    command.addAll(List.of(arguments));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    CompletableFuture.delayedExecutor(timeout.toSeconds(), TimeUnit.SECONDS)
        .execute(process::destroyForcibly);
    return process;
  }
}
