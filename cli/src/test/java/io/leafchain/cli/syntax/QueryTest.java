package io.leafchain.cli.syntax;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class QueryTest {
  @Test
  void splitsOnlyAtSemicolonsOutsideQuotesAndComments() {
    assertThat(
            Token.splitStatements(
                "-- a;\nSELECT ';', \"b;\" /* ; /* ; */ ; */ FROM t;; VALUES $$;$$ -- x"))
        .containsExactly("SELECT ';', \"b;\" /* ; /* ; */ ; */ FROM t", "VALUES $$;$$");
    assertThat(Token.splitStatements("SELECT 'it''s; open")).containsExactly("SELECT 'it''s; open");
  }

  @Test
  void splitsSingleLineQueriesAndPreservesMultilineQuery() {
    assertThat(Query.splitLines("SELECT 1\n-- two\nSELECT 2\nUNION ALL\nSELECT 3"))
        .containsExactly("SELECT 1", "SELECT 2\nUNION ALL\nSELECT 3");
    assertThat(Query.splitLines("WITH a AS (\nSELECT 1)\nSELECT * FROM a")).hasSize(1);
  }

  @Test
  void findsOutermostLimit() {
    assertThat(
            new Query("SELECT a FROM t ORDER BY a OFFSET 1 ROW FETCH NEXT 2 ROWS ONLY")
                .withoutLimit())
        .isEqualTo("SELECT a FROM t ORDER BY a ");
    assertThat(new Query("((SELECT a FROM t LIMIT 1))").withoutLimit())
        .isEqualTo("SELECT a FROM t ");
    assertThat(new Query("SELECT TOP 3 a FROM t").withoutLimit()).isEqualTo("SELECT  a FROM t");
    assertThat(new Query("SELECT a FROM (SELECT a FROM t ORDER BY a LIMIT 1)").isLimited())
        .isFalse();
  }

  @Test
  void resolvesSortKeysAndAppendsMissingColumns() {
    assertThat(
            new Query(
                    "SELECT a, t.b AS x FROM t ORDER BY 1 DESC, t.b NULLS LAST, x, f(c, d) LIMIT 1")
                .getSortKeys(List.of("A", "X")))
        .isEqualTo(
            new Query.SortKeys(
                "SELECT a, t.b AS x , f(c, d) FROM t ORDER BY 1 DESC, t.b NULLS LAST, x, f(c, d) LIMIT 1",
                List.of(1, 2, 2, 3)));
  }
}
