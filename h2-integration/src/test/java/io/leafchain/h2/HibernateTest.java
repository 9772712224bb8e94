package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.AvailableSettings;
import org.hibernate.cfg.Configuration;
import org.hibernate.exception.ConstraintViolationException;
import org.junit.jupiter.api.Test;

class HibernateTest {
  private static final Logger HIBERNATE_LOGGER = Logger.getLogger("org.hibernate");

  /** A row with a unique column. */
  @Entity(name = "Account")
  public static class Account {
    @Id @GeneratedValue Long id;

    @Column(unique = true)
    String login;

    Account() {}

    Account(String login) {
      this.login = login;
    }
  }

  @Test
  void uniqueViolationRollsBackPooledOrmTransaction() {
    HIBERNATE_LOGGER.setLevel(Level.SEVERE);
    try (Db db = Db.openLeafchain();
        HikariDataSource pool = new HikariDataSource()) {
      pool.setJdbcUrl(db.url);
      pool.setUsername("sa");
      pool.setPassword("password");
      Configuration configuration = new Configuration().addAnnotatedClass(Account.class);
      configuration.getProperties().put(AvailableSettings.JAKARTA_NON_JTA_DATASOURCE, pool);
      configuration.setProperty(AvailableSettings.HBM2DDL_AUTO, "create-only");
      try (SessionFactory sessionFactory = configuration.buildSessionFactory()) {
        sessionFactory.inTransaction(session ->
            List.of("ash", "aspen", "birch").forEach(login -> session.persist(new Account(login))));
        assertThatThrownBy(() ->
                sessionFactory.inTransaction(session -> {
                  session.persist(new Account("aster"));
                  session.flush();
                  session.persist(new Account("birch"));
                  session.flush();
                }))
            .isInstanceOfSatisfying(
                ConstraintViolationException.class,
                e ->
                    assertThat(e.getKind())
                        .isEqualTo(ConstraintViolationException.ConstraintKind.UNIQUE));
        List<String> logins =
            sessionFactory.fromSession(session ->
                session
                    .createQuery(
                        "select login from Account where login like :p order by login",
                        String.class)
                    .setParameter("p", "as%")
                    .list());
        assertThat(logins).containsExactly("ash", "aspen");
      }
      assertThat(db.queryUsingIndex("", "SELECT login FROM account WHERE login LIKE 'as%'"))
          .isEqualTo("ash;aspen");
      db.assertIndexesConsistent();
    }
  }
}
