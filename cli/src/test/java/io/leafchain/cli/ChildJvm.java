package io.leafchain.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs the command in a child JVM, with {@code directory} as its working and output directory. */
public record ChildJvm(Path directory, List<String> javaOptions, Duration timeout) {
  public ChildJvm(Path directory, String... javaOptions) {
    this(
        directory,
        Stream.concat(Stream.of("-XX:TieredStopAtLevel=1"), Stream.of(javaOptions)).toList(),
        Duration.ofSeconds(100));
  }

  public ProcessBuilder createProcessBuilder(Object... args) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
            .filter(option -> option.startsWith("-XX:"))
            .toList());
    command.addAll(javaOptions);
    command.addAll(
        List.of("-Duser.home=" + directory, "-cp", System.getProperty("java.class.path")));
    command.add(Leafchain.class.getName());
    List.of(args).forEach(arg -> command.add(arg.toString()));
    ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
    builder.environment().remove("JAVA_TOOL_OPTIONS");
    return builder.redirectError(directory.resolve("stderr").toFile());
  }

  public CommandRun runCommand(String stdin, Object... args)
      throws IOException, InterruptedException {
    Path stdoutFile = directory.resolve("stdout");
    Process process =
        createProcessBuilder(args)
            .redirectInput(Files.writeString(directory.resolve("stdin"), stdin, UTF_8).toFile())
            .redirectOutput(stdoutFile.toFile())
            .start();
    return new CommandRun(waitForExit(process), Files.readString(stdoutFile), readStderr());
  }

  public int waitForExit(Process process) throws InterruptedException {
    try {
      if (!process.waitFor(timeout.toSeconds(), TimeUnit.SECONDS)) {
        throw new AssertionError("The command did not exit within the timeout of " + timeout);
      }
      return process.exitValue();
    } finally {
      process.destroyForcibly();
    }
  }

  public String readStderr() throws IOException {
    return Files.readString(directory.resolve("stderr"));
  }
}
