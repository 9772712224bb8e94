package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A sort and an index both put infinities and NaN in Java's order. */
class FloatSortTest {
  private static final double INFINITY = Double.POSITIVE_INFINITY;
  private static final List<Double> VALUES =
      Arrays.asList(1.5, Double.NaN, INFINITY, 0.0, null, -INFINITY, -1.0, INFINITY, -2.0);
  private static final Comparator<Double> ASCENDING = Comparator.naturalOrder();

  private static TestConnection createTable(String type) throws SQLException {
    TestConnection db =
        TestConnection.openInMemory()
            .executeAll("CREATE TABLE t(id INT, d " + type + ", n " + type + " NOT NULL)");
    db.executeBatch(
        "INSERT INTO t VALUES (?, ?, ?)",
        VALUES.size(),
        i -> new Object[] {i, VALUES.get(i), VALUES.get(i) == null ? INFINITY : VALUES.get(i)});
    return db;
  }

  private static List<String> sortValues(Comparator<Double> order) {
    return VALUES.stream().sorted(order).map(String::valueOf).toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"REAL", "FLOAT", "DOUBLE"})
  void sortOrderMatchesIndexOrder(String type) throws SQLException {
    try (TestConnection db = createTable(type)) {
      String ascendingQuery = "SELECT d FROM t ORDER BY d";
      List<String> ascendingRows = sortValues(Comparator.nullsLast(ASCENDING));
      assertThat(db.explainPlan(ascendingQuery)).contains("EnumerableSort");
      assertThat(db.readRows(ascendingQuery)).isEqualTo(ascendingRows);
      assertThat(db.readRows(ascendingQuery + " NULLS FIRST"))
          .isEqualTo(sortValues(Comparator.nullsFirst(ASCENDING)));
      assertThat(db.readRows(ascendingQuery + " DESC"))
          .isEqualTo(sortValues(Comparator.nullsFirst(ASCENDING.reversed())));
      assertThat(db.readRows(ascendingQuery + " DESC NULLS LAST"))
          .isEqualTo(sortValues(Comparator.nullsLast(ASCENDING.reversed())));
      assertThat(db.readRows(ascendingQuery + " LIMIT 3 OFFSET 4"))
          .isEqualTo(ascendingRows.subList(4, 7));
      assertThat(db.readRows("SELECT id FROM t ORDER BY n LIMIT 4"))
          .containsExactly("5", "8", "6", "3");
      assertThat(db.readRows("SELECT n FROM t ORDER BY n DESC LIMIT 1")).containsExactly("NaN");
      assertThat(
              db.readRows(
                  "SELECT d FROM t WHERE id < 4 UNION ALL SELECT d FROM t WHERE id >= 4 ORDER BY d"))
          .isEqualTo(ascendingRows);

      db.executeAll("CREATE INDEX t_d ON t(d)");
      assertThat(db.explainPlan(ascendingQuery)).contains("index=[T_D]").doesNotContain("Sort");
      assertThat(db.readRows(ascendingQuery)).isEqualTo(ascendingRows);
      assertThat(db.readRows("SELECT MIN(d), MAX(d) FROM t")).containsExactly("-Infinity,NaN");
    }
  }

  @Test
  void unionOrderedByIntegerKeyUsesMergeUnion() throws SQLException {
    try (TestConnection db = createTable("DOUBLE")) {
      String query = "SELECT id FROM t UNION ALL SELECT id FROM t ORDER BY id LIMIT 3";
      assertThat(db.explainPlan(query)).contains("EnumerableMergeUnion");
      assertThat(db.readRows(query)).containsExactly("0", "0", "1");
    }
  }

  @Test
  void sortsRowsThatAllEqualInfinity() throws SQLException {
    try (TestConnection db = createTable("DOUBLE").executeAll("CREATE INDEX t_d ON t(id, d)")) {
      assertThat(db.readRows("SELECT d FROM t WHERE d = ? ORDER BY d", INFINITY))
          .containsExactly("Infinity", "Infinity");
    }
  }
}
