package io.leafchain.core;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles and runs the Java examples of docs/core.md. */
class ManualTest {
  private static final String PROGRAM_TEMPLATE =
      """
      import io.leafchain.core.file.*;
      import io.leafchain.core.key.*;
      import io.leafchain.core.map.*;
      import io.leafchain.core.reference.*;
      import io.leafchain.core.store.*;
      import io.leafchain.core.tree.*;
      import java.nio.file.Files;
      import java.nio.file.Path;
      import java.util.*;

      public class Examples {
        public static void run(java.io.PrintStream out, Path scratch) throws Exception {
          { EXAMPLES }
        }
      }
      """;

  @Test
  void examplesPrintDocumentedOutput(@TempDir Path tempDirectory) throws Exception {
    String manual = Files.readString(Path.of("../docs/core.md"));
    String examples = String.join("} {", findMatches("(?s)```java\\R(.*?)```", manual));
    List<String> expectedLines = findMatches("println\\(.*\\); // (.*)", examples);
    assertThat(expectedLines).isNotEmpty();

    String code =
        examples
            .replace("System.out", "out")
            .replace("createTempDirectory(", "createTempDirectory(scratch, ");
    Path source =
        Files.writeString(
            tempDirectory.resolve("Examples.java"), PROGRAM_TEMPLATE.replace("EXAMPLES", code));
    ByteArrayOutputStream output = new ByteArrayOutputStream();
    String[] arguments = {"-proc:none", "-cp", "target/classes", source.toString()};
    int exitCode = ToolProvider.getSystemJavaCompiler().run(null, output, output, arguments);
    assertThat(exitCode).as(output.toString(UTF_8)).isZero();

    output.reset();
    URL[] classPath = {tempDirectory.toUri().toURL()};
    try (URLClassLoader loader = new URLClassLoader(classPath, getClass().getClassLoader())) {
      loader
          .loadClass("Examples")
          .getMethod("run", PrintStream.class, Path.class)
          .invoke(null, new PrintStream(output, true, UTF_8), tempDirectory);
    }
    assertThat(output.toString(UTF_8).lines()).containsExactlyElementsOf(expectedLines);
  }

  private static List<String> findMatches(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }
}
