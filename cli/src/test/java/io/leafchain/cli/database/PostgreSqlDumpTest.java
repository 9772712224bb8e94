package io.leafchain.cli.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The values, constraints and sequences in pg_dump's output are loaded, or loading stops. */
class PostgreSqlDumpTest {
  private static final String MODE = "PostgreSQL";

  @TempDir static Path directory;
  private static LoadedScript dump;

  @BeforeAll
  static void loadDump() throws Exception {
    dump =
        LoadedScript.load(
            Path.of(PostgreSqlDumpTest.class.getResource("pg_dump.sql").toURI()), MODE);
  }

  @AfterAll
  static void closeDump() throws SQLException {
    dump.close();
  }

  @Test
  void convertsValuesByColumnType() throws Exception {
    assertThat(
            dump.executeAndRollBack(
                "SELECT cover, flags, opens, tags IS JSON OBJECT FROM book ORDER BY id"))
        .isEqualTo("01ff5c27,101,10:00:00.75,true\n\"\",,,");
    assertThat(dump.executeAndRollBack("SELECT code FROM writer WHERE id = 2")).isEqualTo("\\x01");
    assertThat(dump.executeAndRollBack("SELECT * FROM writer WHERE id = 1"))
        .isEqualTo("1,Zoë@x,a,true,new,ok,a");
  }

  @Test
  void doesNotExecuteBodiesOfFunctionsAndRules() throws Exception {
    assertThat(dump.executeAndRollBack("SELECT COUNT(*) FROM book")).isEqualTo("2");
    assertThat(dump.notes())
        .contains("CREATE FUNCTION", "CREATE RULE", "CREATE INDEX book_tags", "deferred constraint")
        .doesNotContain("'DELETE", "'END", "'ALTER TABLE", "'CREATE UNIQUE", "setval");
  }

  @Test
  void continuesSequencesAndAppliesDefaults() throws Exception {
    assertThat(
            dump.executeAndRollBack(
                "INSERT INTO book (title) VALUES ('x')",
                "INSERT INTO writer (email, active) VALUES ('c@x', FALSE)",
                "INSERT INTO \"Shop\".\"Sale\" (qty) VALUES (1)",
                """
                SELECT id, ticket, cover, tags, flags, NEXT VALUE FOR unused,
                  (SELECT MAX(id) FROM writer), (SELECT MAX("Id") FROM "Shop"."Sale")
                FROM book WHERE title = 'x'
                """))
        .isEqualTo("21,110,00ff,{},001,7,3,2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          23505 | UPDATE writer SET id = 1 WHERE id = 2
          23505 | UPDATE writer SET email = 'ZOË@X' WHERE id = 2
          23505 | UPDATE writer SET code = 'a' WHERE id = 2
          23505 | UPDATE writer SET active = TRUE
          23505 | UPDATE book SET writer = NULL, title = NULL
          23506 | UPDATE book SET writer = 9
          23506 | UPDATE "Shop"."Sale" SET code = 'z', qty = 1
          23513 | UPDATE "Shop"."Sale" SET qty = 0
          23513 | UPDATE writer SET state = 'other'
          23513 | UPDATE writer SET email = 'none' WHERE id = 2
          23513 | UPDATE book SET price = -1
          23513 | UPDATE book SET pages = 0
          90154 | UPDATE book SET id = 5
          """)
  void enforcesConstraint(int expectedErrorCode, String sql) {
    assertThatExceptionOfType(SQLException.class)
        .isThrownBy(() -> dump.executeAndRollBack(sql))
        .extracting(SQLException::getErrorCode)
        .isEqualTo(expectedErrorCode);
  }

  @Test
  void cascadesDeletion() throws Exception {
    assertThat(dump.executeAndRollBack("DELETE FROM writer WHERE id = 2", "SELECT id FROM book"))
        .isEqualTo("1");
  }

  @Test
  void loadsColumnListsEscapeFormatAndSerialColumns() throws Exception {
    try (LoadedScript script =
        loadScript(
            """
            CREATE TABLE t (id serial, note text, data bytea);
            INSERT INTO t (data, id, note) VALUES
            	('a\\001\\377\\\\''', 1, '\\001'), ('\\x02'::bytea, 2, NULL) ON CONFLICT DO NOTHING;
            SELECT setval('t_id_seq', 10);
            INSERT INTO t (note) VALUES ('a');
            SELECT setval(pg_get_serial_sequence('t', 'id'), MAX(id) + 9, false) FROM t;
            INSERT INTO t (note) VALUES ($q$it's; $$ $q$);
            """)) {
      assertThat(script.executeAndRollBack("SELECT * FROM t"))
          .isEqualTo("1,\\001,6101ff5c27\n2,,02\n11,a,\n20,it's; $$ ,");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          delete it from | ALTER TABLE ONLY t ADD CONSTRAINT c EXCLUDE USING gist (a WITH =);
          delete it from | CREATE UNIQUE INDEX i ON t USING btree (unknown_function(a));
          delete it from | ALTER TABLE ONLY t ALTER COLUMN a SET DEFAULT unknown_function();
          missing        | SELECT pg_catalog.setval('public.missing', 1, true);
          --no-blobs     | SELECT pg_catalog.lo_create('16385');
          PGOPTIONS      | SET standard_conforming_strings = off;
          Hexadecimal    | INSERT INTO t VALUES (1, '\\x0g');
          """)
  void stopsAtDefinitionOrDataThatCannotBeLoaded(String expectedMessage, String sql) {
    assertThatExceptionOfType(UserError.class)
        .isThrownBy(() -> loadScript("CREATE TABLE t (a integer, b bytea);\n" + sql))
        .withMessageContainingAll("line 2", expectedMessage);
  }

  private static LoadedScript loadScript(String sql) throws IOException, SQLException {
    return LoadedScript.load(Files.writeString(directory.resolve("t.sql"), sql), MODE);
  }
}
