package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Runs an application in a separate JVM, on the supported Calcite version and on an unsupported
 * one.
 */
class CalciteVersionTest {
  /** Uses the Java API and then the JDBC driver, and prints the query result or each error. */
  static final class ClientApplication {
    public static void main(String[] args) {
      try (LeafchainDatabase database = LeafchainDatabase.open("mem:version")) {
        database.define(
            "CREATE TABLE t(id INT AUTO_INCREMENT PRIMARY KEY, s VARCHAR(3))",
            "CREATE INDEX ON t(UPPER(s))");
      } catch (SQLException e) {
        System.out.println(e.getMessage());
      }
      try (TestConnection db = TestConnection.open("mem:version")) {
        db.executeAll("INSERT INTO t(s) VALUES ('a'), ('b')");
        System.out.println(
            db.queryText("SELECT SUM(id + 1.5) FROM t WHERE UPPER(s) = UPPER(?)", "b"));
      } catch (SQLException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  private static List<String> runApplication(String classPathPrefix) throws IOException {
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                classPathPrefix + System.getProperty("java.class.path"),
                ClientApplication.class.getName())
            .redirectErrorStream(true)
            .start();
    try (BufferedReader output = process.inputReader(StandardCharsets.UTF_8)) {
      return output.lines().toList();
    } finally {
      process.destroyForcibly();
    }
  }

  @Test
  void supportedVersionWorksAndPrintsNoWarning() throws IOException {
    assertThat(runApplication("")).containsExactly("3.5");
  }

  @Test
  void unsupportedVersionIsRejectedWithBothVersionsInMessage() throws IOException {
    Path jar = Path.of("target", "unsupported-calcite", "calcite-core-1.42.0.jar");
    assertThat(jar).exists();
    assertThat(runApplication(jar + File.pathSeparator))
        .hasSize(2)
        .containsOnly(
            "Leafchain supports only Apache Calcite 1.43, but calcite-core 1.42.0 is on the class path");
  }
}
