package io.leafchain.cli.database;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The values, constraints and counters in the output of mysqldump and mariadb-dump are loaded, or
 * loading stops. Each character of a script here is one byte of its file.
 */
class MySqlDumpTest {
  private static final String HEADER = "/*!50503 SET NAMES utf8mb4 */;\n";

  private static final String DUMP =
      """
      /*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */;
      CREATE SEQUENCE `ticket` start with 100 minvalue 1 increment by 5 nocache nocycle ENGINE=InnoDB;
      DO SETVAL(`ticket`, 105, 0);
      DROP TABLE IF EXISTS `book`;
      CREATE TABLE `book` (
        `id` bigint NOT NULL AUTO_INCREMENT,
        `writer` int unsigned DEFAULT NULL,
        `name` varchar(40) COLLATE utf8mb4_unicode_ci DEFAULT NULL,
        `cover` blob,
        `digest` varbinary(8) DEFAULT '\\0\377',
        `flags` bit(10) DEFAULT b'101',
        `sold` bit(1) DEFAULT b'0',
        `tags` json DEFAULT NULL,
        `label` varchar(50) GENERATED ALWAYS AS (concat(`name`,_utf8mb4'!')) VIRTUAL,
        `ticket` bigint(20) DEFAULT nextval(`shop`.`ticket`),
        PRIMARY KEY (`id`),
        UNIQUE KEY `name` (`name`(3)) USING BTREE,
        UNIQUE KEY `cover` (`cover`(2)),
        KEY `date` (`writer` DESC),
        CONSTRAINT `book_writer` FOREIGN KEY (`writer`) REFERENCES `writer` (`id`) ON DELETE CASCADE,
        CONSTRAINT `named` CHECK ((`name` <> _utf8mb4'none')),
        CONSTRAINT `unsold` CHECK ((`sold` = 0)) /*!80016 NOT ENFORCED */
      ) ENGINE=InnoDB AUTO_INCREMENT=40 DEFAULT CHARSET=utf8mb4 STATS_PERSISTENT=1;
      INSERT INTO `book` VALUES
      (1,7,'Tides',_binary '\001\377\\\\\\'\\0\\n\240\303',0xC3A9,_binary '\002\001','\001','{\\"a\\": 1}','Tides!',100),
      (2,0,'Empty','',NULL,'\\05',_binary '\\0',NULL,'Empty!',NULL);
      CREATE TABLE `writer` (
        `id` int unsigned NOT NULL AUTO_INCREMENT,
        `name` varchar(40) CHARACTER SET latin1 COLLATE latin1_bin NOT NULL DEFAULT '',
        `mentor` int unsigned DEFAULT NULL,
        `links` longtext DEFAULT NULL CHECK (json_valid(`links`)),
        PRIMARY KEY (`id`),
        UNIQUE KEY `name` ((lower(`name`))),
        KEY `date` (`name`(10)),
        FULLTEXT KEY `words` (`name`),
        CONSTRAINT `writer_ibfk_1` FOREIGN KEY (`mentor`) REFERENCES `writer` (`id`)
      ) ENGINE=InnoDB COMMENT='People';
      INSERT INTO `writer` VALUES (0,'Zero',7,NULL),(7,'Zo\303\253',NULL,'[]'),(3000000000,'Big',NULL,NULL);
      DELIMITER ;;
      /*!50003 CREATE*/ /*!50017 DEFINER=`root`@`localhost`*/ /*!50003 TRIGGER `t1` AFTER UPDATE ON `writer` FOR EACH ROW BEGIN /* all */ DELETE FROM book; END */;;
      CREATE DEFINER=`root`@`localhost` PROCEDURE `purge_all`()
      BEGIN SET @a=1; DELETE FROM book; END ;;
      DELIMITER ;
      /*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */;
      """;

  @TempDir static Path directory;
  private static LoadedScript dump;

  @BeforeAll
  static void loadDump() throws Exception {
    dump = loadScript(DUMP);
  }

  @AfterAll
  static void closeDump() throws SQLException {
    dump.close();
  }

  @Test
  void convertsValuesByColumnType() throws Exception {
    assertThat(
            dump.executeAndRollBack(
                "SELECT cover, digest, flags, sold, tags IS JSON OBJECT, label FROM book"))
        .isEqualTo("01ff5c27000aa0c3,c3a9,513,true,true,Tides!\n\"\",,53,false,,Empty!");
    assertThat(dump.executeAndRollBack("SELECT * FROM writer ORDER BY id"))
        .isEqualTo("0,Zero,7,\n7,Zoë,,[]\n3000000000,Big,,");
  }

  @Test
  void reportsTriggersAndRoutinesWithoutExecutingTheirBodies() throws Exception {
    assertThat(dump.executeAndRollBack("SELECT COUNT(*) FROM book")).isEqualTo("2");
    assertThat(dump.notes().lines())
        .zipSatisfy(
            List.of("`unsold`", "FULLTEXT", "TRIGGER `t1`", "CREATE DEFINER"),
            (note, expectedFragment) -> assertThat(note).contains(expectedFragment));
  }

  @Test
  void continuesCountersAndAppliesDefaults() throws Exception {
    assertThat(
            dump.executeAndRollBack(
                "INSERT INTO book (name) VALUES ('x')",
                "SELECT id, ticket, digest, flags, sold FROM book WHERE name = 'x'"))
        .isEqualTo("40,105,00ff,5,false");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          23505 | UPDATE book SET id = 1
          23505 | UPDATE book SET name = 'Tidy' WHERE id = 2
          23505 | UPDATE book SET cover = X'01ff00' WHERE id = 2
          23505 | UPDATE writer SET name = 'ZERO' WHERE id = 7
          23506 | UPDATE book SET writer = 9
          23506 | UPDATE writer SET mentor = 9
          23513 | UPDATE book SET name = 'none' WHERE id = 2
          23513 | UPDATE book SET flags = 1024
          23513 | UPDATE writer SET id = -1 WHERE name = 'Big'
          23513 | UPDATE writer SET links = '['
          """)
  void enforcesConstraint(int expectedErrorCode, String sql) {
    assertThatExceptionOfType(SQLException.class)
        .isThrownBy(() -> dump.executeAndRollBack(sql))
        .extracting(SQLException::getErrorCode)
        .isEqualTo(expectedErrorCode);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "SET FOREIGN_KEY_CHECKS = 0;\n"})
  void enforcesForeignKeyToLaterTableAfterScript(String setting) throws Exception {
    try (LoadedScript script =
        loadScript(
            setting
                + """
                CREATE TABLE a (b int, FOREIGN KEY (b) REFERENCES b (id) ON DELETE CASCADE);
                INSERT INTO a VALUES (1), (2);
                CREATE TABLE b (id int, PRIMARY KEY (id));
                INSERT INTO b VALUES (1), (2);
                """)) {
      assertThat(script.executeAndRollBack("DELETE FROM b WHERE id = 1", "TABLE a")).isEqualTo("2");
    }
  }

  @Test
  void convertsSlashedDatesWithoutChangingGeneratedKeysOrText() throws Exception {
    try (LoadedScript script =
        loadScript(
            """
            CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, born date, note text);
            INSERT INTO t (born, note) VALUES ('2021/1/31', '2021/1/31'), ('2021/2/1', NULL);
            UPDATE t SET born = '2022/2/1' WHERE id = 2;
            """)) {
      assertThat(script.executeAndRollBack("TABLE t"))
          .isEqualTo("1,2021-01-31,2021/1/31\n2,2022-02-01,");
    }
  }

  @Test
  void addsKeysAndCounterFromAlterTableWithSeveralActions() throws Exception {
    try (LoadedScript script =
        loadScript(
            """
            CREATE TABLE `t` (`id` int(11) NOT NULL, `a` int, `b` int);
            INSERT INTO `t` VALUES (1, 1, 1);
            ALTER TABLE `t` ADD PRIMARY KEY (`id`), ADD UNIQUE KEY `a` (`a`), ADD KEY `b` (`b`);
            ALTER TABLE `t` MODIFY `id` int(11) NOT NULL AUTO_INCREMENT, AUTO_INCREMENT=5;
            """)) {
      assertThat(script.executeAndRollBack("INSERT INTO t (a) VALUES (2)", "SELECT MAX(id) FROM t"))
          .isEqualTo("5");
      assertThatExceptionOfType(SQLException.class)
          .isThrownBy(() -> script.executeAndRollBack("INSERT INTO t (a) VALUES (1)"))
          .withMessageContaining("Unique index");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          not valid UTF-8  | INSERT INTO t VALUES ('K\366ln');
          referenced table | CREATE TABLE u (a int, FOREIGN KEY (a) REFERENCES missing (id));
          both have        | USE other; DROP TABLE t; CREATE TABLE t (a int);
          delete it from   | ALTER TABLE t ADD CHECK (unknown_function(a));
          """)
  void stopsAtDefinitionOrDataThatCannotBeLoaded(String expectedMessage, String sql) {
    assertThatExceptionOfType(UserError.class)
        .isThrownBy(() -> loadScript("CREATE TABLE t (a text);\n" + sql))
        .withMessageContainingAll("line 3", expectedMessage);
  }

  private static LoadedScript loadScript(String bytes) throws IOException, SQLException {
    Path file = Files.writeString(directory.resolve("t.sql"), HEADER + bytes, ISO_8859_1);
    return LoadedScript.load(file, "MySQL");
  }
}
