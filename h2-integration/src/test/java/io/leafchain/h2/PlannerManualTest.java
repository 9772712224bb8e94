package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Runs the examples in docs/planner.md. The comments under a statement are substrings of its plan.
 */
class PlannerManualTest {
  @Test
  void plansMatchDocumentation() throws IOException {
    List<String> lines =
        ManualTest.readCodeBlocks("docs/planner.md", "sql").stream()
            .flatMap(String::lines)
            .filter(line -> !line.isBlank())
            .toList();
    assertThat(lines).anyMatch(line -> line.startsWith("-- "));
    try (Db db = Db.openLeafchain()) {
      String plan = "";
      for (String line : lines) {
        if (line.startsWith("-- ")) {
          assertThat(plan).containsPattern(Pattern.quote(line.substring(3).strip()) + "\\s");
        } else {
          String[] parts = line.split(" -- with ", 2);
          plan =
              db.queryText(
                  parts[0],
                  parts.length == 1
                      ? new Object[0]
                      : Stream.of(parts[1].split(", ", -1))
                          .map(value -> value.equals("NULL") ? null : value.replace("'", ""))
                          .toArray());
        }
      }
    }
  }
}
