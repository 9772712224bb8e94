package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * An index on a generated column is used for its expression only while the stored values equal it.
 */
@OnEveryH2
public class GeneratedColumnsTest {
  private static final Locale TURKISH = Locale.forLanguageTag("tr");
  private static final String LOOKUP_QUERY = "SELECT id FROM word WHERE LOWER(name) = ?";

  private final Locale originalLocale = Locale.getDefault();
  @TempDir Path directory;

  @AfterEach
  void restoreLocale() {
    Locale.setDefault(originalLocale);
  }

  private Db openFile() {
    return new Db(
        "jdbc:h2:" + directory.resolve("db") + FileDatabaseTest.COMMON_SETTINGS + Db.ENGINE);
  }

  private static Db createWords(Db db) {
    return db.runSql(
        "CREATE TABLE word(id INT PRIMARY KEY, name VARCHAR, lowered VARCHAR AS (LOWER(name)))",
        "CREATE INDEX by_lowered ON word(lowered)",
        "INSERT INTO word(id, name) SELECT x, 'ITEM' || x FROM SYSTEM_RANGE(1, 200)");
  }

  private static long countScannedRows(Db db, String name) {
    return Db.sumScanCounts(db.queryText("EXPLAIN ANALYZE " + LOOKUP_QUERY, name));
  }

  private static Map<Integer, String> getCheckedColumns(Db db) {
    SessionLocal session = db.getSession();
    Index index = session.getDatabase().getMainSchema().findIndex(session, "BY_LOWERED");
    return ((LeafchainIndex) index).getIndexTree().getPages().getCheckedColumns();
  }

  @Test
  void preparedQueryFollowsChangesOfDefaultLocale() {
    Locale.setDefault(Locale.ENGLISH);
    try (Db db = createWords(Db.openLeafchain())) {
      assertThat(db.getPreparedOutcome(LOOKUP_QUERY, "item7")).isEqualTo("7");
      assertThat(countScannedRows(db, "item7")).isEqualTo(2);
      Locale.setDefault(TURKISH);
      assertThat(db.getPreparedOutcome(LOOKUP_QUERY, "item7")).isEmpty();
      assertThat(db.getPreparedOutcome(LOOKUP_QUERY, "ıtem7")).isEqualTo("7");
      db.runSql("INSERT INTO word(id, name) VALUES (0, 'ITEM0')");
      Locale.setDefault(Locale.ENGLISH);
      assertThat(db.queryText(LOOKUP_QUERY, "item0")).isEqualTo("0");
    }
  }

  @Test
  void usesExpressionIndexAgainAfterValuesAreRecomputed() {
    Locale.setDefault(TURKISH);
    try (Db db = createWords(Db.openLeafchain())) {
      assertThat(countScannedRows(db, "ıtem7")).isEqualTo(2);
      Locale.setDefault(Locale.ENGLISH);
      assertThat(db.queryText(LOOKUP_QUERY, "item7")).isEqualTo("7");
      assertThat(countScannedRows(db, "item7")).isEqualTo(201);
      try (Db reader = db.openConnection().beginTransaction("SNAPSHOT")) {
        assertThat(reader.queryText("SELECT COUNT(name) FROM word")).isEqualTo("200");
        db.runSql("UPDATE word SET name = name");
        assertThat(reader.queryText(LOOKUP_QUERY + " AND id > 0", "item7")).isEqualTo("7");
      }
      db.runSql("UPDATE word SET name = name");
      assertThat(
              Db.sumScanCounts(
                  db.queryText("EXPLAIN ANALYZE " + LOOKUP_QUERY + " AND id > 1", "item7")))
          .isEqualTo(2);
    }
  }

  @Test
  void changeOfModeFailsNoStatement() {
    try (Db db = createWords(Db.openLeafchain())) {
      assertThat(db.getPreparedOutcome(LOOKUP_QUERY, "item7")).isEqualTo("7");
      db.runSql("SET MODE MySQL", "CREATE TABLE copy AS SELECT * FROM word");
      assertThat(db.getPreparedOutcome(LOOKUP_QUERY, "item7")).isEqualTo("7");
      assertThat(db.runSql("SET MODE Regular").getOutcome("DROP TABLE word")).isEqualTo("0");
    }
  }

  @Test
  void storedCheckIsReusedOnlyInSameEnvironment() {
    Locale.setDefault(Locale.ENGLISH);
    try (Db db = createWords(openFile())) {
      assertThat(countScannedRows(db, "item7")).isEqualTo(2);
    }
    try (Db db = openFile()) {
      assertThat(getCheckedColumns(db)).containsOnlyKeys(2);
    }
    Locale.setDefault(TURKISH);
    openFile().runSql("INSERT INTO word(id, name) VALUES (0, 'ITEM0')").close();
    Locale.setDefault(Locale.ENGLISH);
    try (Db db = openFile()) {
      assertThat(getCheckedColumns(db)).isEmpty();
      assertThat(db.queryText(LOOKUP_QUERY, "item0")).isEqualTo("0");
    }
  }

  /**
   * The query is planned before the rows exist, so a check of the stored values cannot reject the
   * index.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "TIMESTAMP(9) | CAST(raw AS TIMESTAMP(9)) | TIMESTAMP '2024-01-01 12:00:20'",
        "INT | EXTRACT(HOUR FROM CAST(raw AS TIMESTAMP)) * 100 + id | 1220",
        "BOOLEAN | COALESCE(noon <= raw AND id = 20, FALSE) | TRUE",
        "BIGINT | DATEDIFF(HOUR, noon, raw) + id | 20",
        "BIGINT | _ROWID_ + 100 | 120"
      })
  void ignoresExpressionIndexThatDependsOnSessionOrRowId(
      String type, String definition, String value) {
    String query = "SELECT id FROM event WHERE (" + definition + ") = " + value;
    List<String> results = new ArrayList<>();
    for (Db db : List.of(Db.openInMemory(""), Db.openLeafchain())) {
      try (db) {
        db.runSql(
            "CREATE TABLE event(id INT, raw VARCHAR, noon TIMESTAMP, g %s AS (%s))"
                .formatted(type, definition),
            "CREATE INDEX ON event(g)",
            "SET TIME ZONE 'UTC'",
            query,
            "INSERT INTO event(id, raw, noon) SELECT x, '2024-01-01 10:00:' || LPAD(x, 2, '0')"
                + " || 'Z', TIMESTAMP '2024-01-01 12:00:00' FROM SYSTEM_RANGE(1, 59)",
            "SET TIME ZONE '+02:00'");
        results.add(db.queryText(query));
      }
    }
    assertThat(results.getLast()).isEqualTo(results.getFirst()).isEqualTo("20");
  }
}
