package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.h2.key.Collation;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.h2.value.CompareMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LikeTest {
  /** Characters that contract, expand, are ignorable or are reordered in some collation. */
  private static final String[] TEXT_FRAGMENTS =
      "a A aa c C h ch cs d z Z l n s ß å æ é e č \u030C \u0301 - / 9 @ \u001F เ ก Ж İ ı i 𐐀 𐐨 \uFFFF r ô \u030A \u0323 \u031B \u1DCA · カ ー"
          .replace(" ", "|")
          .concat("| ")
          .split("\\|", -1);

  @ParameterizedTest
  @ValueSource(
      strings = {
        "OFF",
        "DEFAULT_en",
        "DEFAULT_en STRENGTH PRIMARY",
        "DEFAULT_cs",
        "DEFAULT_cs STRENGTH PRIMARY",
        "DEFAULT_da STRENGTH SECONDARY",
        "DEFAULT_fr",
        "DEFAULT_hu STRENGTH IDENTICAL",
        "DEFAULT_th",
        "DEFAULT_tr STRENGTH PRIMARY",
        "ICU4J_cs",
        "ICU4J_cs STRENGTH PRIMARY",
        "ICU4J_en",
        "ICU4J_da STRENGTH SECONDARY",
        "ICU4J_sv STRENGTH PRIMARY",
        "ICU4J_hu",
        "ICU4J_th",
        "ICU4J_vi STRENGTH PRIMARY",
        "ICU4J_ja STRENGTH PRIMARY",
        "CHARSET_UTF8",
        "CHARSET_UTF16",
        "CHARSET_ISO_8859_1 STRENGTH PRIMARY",
        "CHARSET_ISO2022JP"
      })
  void likePrefixMatchesTableScan(String collation) {
    Random random = new Random(collation.hashCode());
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "SET COLLATION " + collation,
          "CREATE TABLE plain(id INT, v VARCHAR, i VARCHAR_IGNORECASE, c CHAR(8))");
      for (int id = 0; id < 300; id++) {
        db.queryRows(
            "INSERT INTO plain VALUES (?1, ?2, ?2, ?2)", id, generateText(random, 1 + id % 3));
      }
      db.runSql(
          "CREATE TABLE t AS SELECT * FROM plain",
          "CREATE INDEX ON t(v)",
          "CREATE INDEX ON t(i DESC)",
          "CREATE INDEX ON t(c, id)");
      for (int i = 0; i < TEXT_FRAGMENTS.length + 25; i++) {
        String pattern =
            (i < TEXT_FRAGMENTS.length ? TEXT_FRAGMENTS[i] : generateText(random, 2 + i % 2)) + "%";
        for (String column : new String[] {"v", "i", "c"}) {
          String sql = "SELECT id FROM %s WHERE " + column + " LIKE ? ORDER BY 0 + id";
          assertThat(db.queryText(sql.formatted("t"), pattern))
              .as("%s LIKE '%s'", column, pattern)
              .isEqualTo(db.queryText(sql.formatted("plain"), pattern));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"DEFAULT_en", "ICU4J_en", "CHARSET_UTF8"})
  void likePrefixScansOnlyItsRangeUnderCollation(String collation) {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "SET COLLATION " + collation + " STRENGTH SECONDARY",
          "CREATE TABLE t AS SELECT 'Name' || x AS v FROM SYSTEM_RANGE(1, 999)",
          "CREATE INDEX ix ON t(v)");
      assertThat(db.explainQuery("ANALYZE SELECT * FROM t WHERE v LIKE 'name12%'"))
          .contains("IX (Leafchain)", "scanCount: 12 ");
      assertThat(db.queryText("DELETE FROM t WHERE v LIKE ?", "NAME9%")).isEqualTo("111");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"DEFAULT_cs", "ICU4J_cs"})
  void prefixWithContractionStarterStillNarrowsRange(String collation) {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "SET COLLATION " + collation,
          "CREATE TABLE t AS SELECT 'cena' || x AS v FROM SYSTEM_RANGE(1, 999)",
          "CREATE INDEX ix ON t(v)");
      assertThat(db.explainQuery("ANALYZE SELECT * FROM t WHERE v LIKE 'cena12%'"))
          .contains("IX (Leafchain)", "scanCount: 12 ");
      db.runSql("INSERT INTO t SELECT 'data' || x FROM SYSTEM_RANGE(1, 5000) UNION SELECT 'chata'");
      assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE v LIKE 'c%'")).isEqualTo("1000");
      assertThat(Db.sumScanCounts(db.explainQuery("ANALYZE SELECT * FROM t WHERE v LIKE 'c%'")))
          .isLessThan(1010);
    }
  }

  /**
   * Tests every two-fragment prefix with every suffix, which is too many strings to run through
   * SQL.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "ICU4J_en",
        "ICU4J_cs",
        "ICU4J_da",
        "ICU4J_sv",
        "ICU4J_hu",
        "ICU4J_th",
        "ICU4J_vi",
        "ICU4J_ja",
        "DEFAULT_cs",
        "DEFAULT_da",
        "DEFAULT_hu"
      })
  void prefixRangesContainAllMatchingKeys(String collation) {
    Collation keyCollation = Collation.of(CompareMode.getInstance(collation, 0), false);
    for (String firstFragment : TEXT_FRAGMENTS) {
      for (String secondFragment : TEXT_FRAGMENTS) {
        List<KeyRange> ranges = new ArrayList<>();
        for (String prefix : keyCollation.expandPrefix(firstFragment + secondFragment)) {
          KeyWriter key = new KeyWriter();
          keyCollation.writePrefix(key, prefix);
          ranges.add(KeyRange.prefix(key.toArray()));
        }
        List<String> unmatchedSuffixes = new ArrayList<>();
        for (String suffix : TEXT_FRAGMENTS) {
          KeyWriter writer = new KeyWriter();
          keyCollation.writeText(writer, firstFragment + secondFragment + suffix);
          byte[] key = writer.toArray();
          if (ranges.stream().noneMatch(range -> range.contains(key))) {
            unmatchedSuffixes.add(suffix);
          }
        }
        assertThat(unmatchedSuffixes).as("after %s%s", firstFragment, secondFragment).isEmpty();
      }
    }
  }

  private static String generateText(Random random, int fragmentCount) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < fragmentCount; i++) {
      text.append(TEXT_FRAGMENTS[random.nextInt(random.nextBoolean() ? 8 : TEXT_FRAGMENTS.length)]);
    }
    return text.toString();
  }
}
