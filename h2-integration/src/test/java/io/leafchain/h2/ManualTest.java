package io.leafchain.h2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs the examples in README.md and the H2 manual. An SQL comment is a substring of its line's
 * expected result.
 */
class ManualTest {
  static List<String> readCodeBlocks(String page, String language) throws IOException {
    return Pattern.compile("```" + language + "\\R(.*?)```", Pattern.DOTALL)
        .matcher(Files.readString(Path.of("..", page)))
        .results()
        .map(block -> block.group(1))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain H2", "with Leafchain"})
  void readmeExamplePrintsDocumentedPlan(String engineLabel, @TempDir Path directory)
      throws Exception {
    Matcher documentedRow =
        Pattern.compile("\\| " + engineLabel + " \\| `(.*)` \\| (\\d+) \\|")
            .matcher(Files.readString(Path.of("../README.md")));
    assertThat(documentedRow.find()).isTrue();
    String source = readCodeBlocks("README.md", "java").get(0);
    String plan =
        runProgram(
            engineLabel.equals("plain H2") ? source.replace(Db.ENGINE, "") : source, directory);
    assertThat(plan).contains(documentedRow.group(1));
    assertThat(Db.sumScanCounts(plan)).isEqualTo(Long.parseLong(documentedRow.group(2)) + 1);
  }

  @Test
  void h2FilesExamplePrintsDocumentedOutput(@TempDir Path directory) throws Exception {
    String source = readCodeBlocks("docs/h2-files.md", "java").get(0);
    assertThat(runProgram(source, directory))
        .contains(source.split("// ", 2)[1].lines().findFirst().orElseThrow());
  }

  private static String runProgram(String source, Path directory) throws Exception {
    Path file = Files.writeString(directory.resolve("Example.java"), source);
    Process process =
        ChildJvm.startProcess(file.toString(), "256m", Duration.ofSeconds(60), directory + "/shop");
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  /** Passes the properties under one prefix to the connection pool, as Spring Boot does. */
  @Test
  void documentedSpringBootSettingsEnableEngine() throws IOException, SQLException {
    Properties settings = new Properties();
    settings.load(new StringReader(readCodeBlocks("docs/h2.md", "properties").get(0)));
    String prefix = "spring.datasource.hikari.data-source-properties.";
    String[] assertionParts = readCodeBlocks("docs/h2.md", "java").get(0).split("\"", -1);
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setJdbcUrl("jdbc:h2:mem:manual");
      settings.stringPropertyNames().stream()
          .filter(name -> name.startsWith(prefix))
          .forEach(name ->
              pool.addDataSourceProperty(name.substring(prefix.length()), settings.get(name)));
      try (Connection connection = pool.getConnection();
          Statement statement = connection.createStatement()) {
        statement.execute("CREATE TABLE t(name VARCHAR UNIQUE)");
        assertThat(Db.executeStatement(connection.prepareStatement(assertionParts[1])))
            .contains(assertionParts[3]);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"README.md", "docs/h2.md"})
  void documentedDependencyMatchesPom(String page) throws IOException {
    List<String> coordinates =
        readCodeBlocks(page, "xml")
            .get(0)
            .lines()
            .map(String::strip)
            .filter(line -> !line.contains("dependency>"))
            .toList();
    assertThat(coordinates).hasSize(3);
    assertThat(Files.readString(Path.of("pom.xml")).split("<dependencies>", 2)[0])
        .contains(coordinates);
  }

  @Test
  void h2ManualStatementsReturnDocumentedResults() throws IOException {
    List<String> lines =
        readCodeBlocks("docs/h2.md", "sql").stream()
            .flatMap(String::lines)
            .filter(line -> !line.isBlank())
            .toList();
    assertThat(lines).anyMatch(line -> line.contains(" -- "));
    try (Db db = Db.openLeafchain()) {
      for (String line : lines) {
        String[] parts = line.split(" -- ", 2);
        assertThat(db.queryText(parts[0])).contains(parts.length > 1 ? parts[1] : "");
      }
    }
  }
}
