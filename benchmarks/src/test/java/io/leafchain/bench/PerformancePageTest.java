package io.leafchain.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/**
 * The commands in performance.md take many minutes, so they are only parsed. {@link
 * ResultEquivalenceTest} runs the suites.
 */
class PerformancePageTest {
  private static List<String> findInPage(String pattern) throws IOException {
    return Pattern.compile(pattern)
        .matcher(Files.readString(Path.of("../docs/performance.md")))
        .results()
        .map(match -> match.group(1))
        .toList();
  }

  @Test
  void parsesDocumentedCommands() throws IOException {
    assertThat(findInPage("benchmarks/run ([^`\\n]+)"))
        .isNotEmpty()
        .allSatisfy(line ->
            assertThat(
                    Main.createCommandLine()
                        .parseArgs(line.replace("'", "").split(" ", -1))
                        .unmatched())
                .isEmpty());
  }

  @Test
  void executesDocumentedSchema() throws IOException, SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:h2:mem:");
        Statement statement = connection.createStatement()) {
      statement.execute(findInPage("(?s)```sql\\n(.*?)```").get(0));
      assertThat(connection.getMetaData().getIndexInfo(null, null, "ITEM", false, true).next())
          .isTrue();
    }
  }
}
