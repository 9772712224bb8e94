package io.leafchain.calcite.prepare;

import io.leafchain.calcite.ddl.ViewQueryExecutor;
import io.leafchain.calcite.dialect.Dialect;
import io.leafchain.calcite.model.StoredSql;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.rel.DatabaseSchema;
import io.leafchain.calcite.store.Cancellation;
import io.leafchain.calcite.store.Session;
import io.leafchain.calcite.store.Snapshot;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.jdbc.CalciteFactory;
import org.apache.calcite.jdbc.CalciteJdbc41Factory;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.jdbc.Driver;
import org.apache.calcite.schema.SchemaPlus;
import org.jspecify.annotations.Nullable;

/**
 * Compiles the statements of one session. A Calcite connection inside it holds the schemas and
 * types.
 */
public final class SessionCompiler implements ViewQueryExecutor {
  private static final Driver CALCITE_DRIVER = new Driver();

  /**
   * Properties that add connection-specific tables or functions. Some library functions also keep
   * state in their plan, which two threads must not share.
   */
  private static final Set<String> PRIVATE_CACHE_PROPERTIES =
      Set.of("model", "schemafactory", "schematype", "fun");

  /** Properties that a pool may set for each connection, and that no plan depends on. */
  private static final Set<String> IGNORED_PROPERTIES =
      Set.of("user", "password", "locktimeout", "cachesize");

  public final Session session;
  public final CalciteConnection calciteConnection;
  public final Dialect dialect;

  /** The path of the schema with the database's tables. */
  private final List<String> databaseSchemaPath;

  private final String settings;
  private final PlanCache privateCache = new PlanCache();
  private volatile PlanCache cache;
  private volatile List<String> schema;

  private SessionCompiler(
      Session session, Properties properties, CalciteSchema root, List<String> databaseSchemaPath)
      throws SQLException {
    this.session = session;
    this.dialect = new Dialect(properties);
    this.databaseSchemaPath = databaseSchemaPath;
    CalciteFactory factory = new CalciteJdbc41Factory();
    AvaticaConnection connection =
        factory.newConnection(
            CALCITE_DRIVER,
            factory,
            Driver.CONNECT_STRING_PREFIX,
            properties,
            root,
            dialect.createTypeFactory());
    connection.setSchema(Objects.requireNonNullElse(dialect.schema(), DatabaseSchema.NAME));
    CALCITE_DRIVER.handler.onConnectionInit(connection);
    this.calciteConnection = (CalciteConnection) connection;
    this.schema = toSchemaPath(calciteConnection.getSchema());
    Map<String, String> normalizedProperties = new TreeMap<>();
    properties
        .stringPropertyNames()
        .forEach(name ->
            normalizedProperties.put(name.toLowerCase(Locale.ROOT), properties.getProperty(name)));
    normalizedProperties.keySet().removeAll(IGNORED_PROPERTIES);
    this.settings = normalizedProperties.toString();
    this.cache =
        Collections.disjoint(normalizedProperties.keySet(), PRIVATE_CACHE_PROPERTIES)
            ? session.database.getAttachment(PlanCache.class, PlanCache::new)
            : privateCache;
  }

  /**
   * Creates a compiler for the tables of {@code session}, and the schemas of any model in {@code
   * properties}.
   *
   * @param plannerEnabled false to use only full table scans
   */
  public static SessionCompiler open(Session session, Properties properties, boolean plannerEnabled)
      throws SQLException {
    CalciteSchema root = CalciteSchema.createRootSchema(true, false);
    root.add(DatabaseSchema.NAME, new DatabaseSchema(session, plannerEnabled));
    return new SessionCompiler(session, properties, root, List.of(DatabaseSchema.NAME));
  }

  /**
   * Creates a compiler for an application's schemas, with {@code schema} as the default for
   * unqualified names.
   */
  public static SessionCompiler createForSchema(Session session, SchemaPlus schema)
      throws SQLException {
    CalciteSchema defaultSchema = CalciteSchema.from(schema);
    SessionCompiler compiler =
        new SessionCompiler(
            session, new Properties(), defaultSchema.root(), defaultSchema.path(null));
    compiler.schema = compiler.databaseSchemaPath;
    compiler.disableSharedCache();
    return compiler;
  }

  private static List<String> toSchemaPath(@Nullable String schema) {
    return schema == null ? List.of() : List.of(schema);
  }

  public void setSchema(String name) throws SQLException {
    calciteConnection.setSchema(name);
    schema = toSchemaPath(name);
  }

  /** Called once the application can add schemas, which other connections do not have. */
  public void disableSharedCache() {
    cache = privateCache;
  }

  /** Returns a statement that is valid for this session's current catalog. */
  public PreparedSql prepare(String sql, Cancellation cancellation) {
    return session.executeRead(snapshot -> prepare(sql, snapshot, cancellation));
  }

  /** Returns a statement that is valid for the catalog of {@code snapshot}. */
  public PreparedSql prepare(String sql, Snapshot snapshot, Cancellation cancellation) {
    PlanCache.Key key = new PlanCache.Key(sql, settings, schema);
    PreparedSql prepared = cache.get(key);
    prepared = prepared != null ? prepared : privateCache.get(key);
    if (prepared == null || !prepared.isValidFor(snapshot.catalog)) {
      prepared =
          session.executeReadAt(snapshot, () -> new PreparedSql(this, sql, snapshot, cancellation));
      // The code of CAST ... FORMAT has a parser that two threads must not share.
      (sql.toUpperCase(Locale.ROOT).contains("FORMAT") ? privateCache : cache)
          .putIfCacheable(key, prepared);
    }
    return prepared;
  }

  public CompiledStatement compile(
      String sql,
      @Nullable List<Parameter.@Nullable BoundType> boundTypes,
      Snapshot snapshot,
      List<String> schemaPath,
      Cancellation cancellation) {
    CalcitePrepare.Context context =
        new DialectContext(calciteConnection.createPrepareContext(), dialect, schemaPath);
    return session.executeReadAt(
        snapshot,
        () ->
            new CompiledStatement(
                new StatementCompiler(session.database, boundTypes, cancellation),
                context,
                sql,
                snapshot));
  }

  public DialectContext createContext() {
    return new DialectContext(calciteConnection.createPrepareContext(), dialect, schema);
  }

  @Override
  public StoredSql captureContext(StoredSql query) {
    // The database's schema has no stable name: a model may register it under any name.
    return schema.equals(databaseSchemaPath) || schema.isEmpty()
        ? query
        : Dialect.withDefaultSchema(query, schema.get(0));
  }

  @Override
  public RowIterator openQuery(StoredSql query, Cancellation cancellation) {
    String schemaName = Dialect.getDefaultSchema(query);
    CalcitePrepare.Context context =
        new DialectContext(
            calciteConnection.createPrepareContext(),
            Dialect.of(query),
            schemaName == null ? databaseSchemaPath : List.of(schemaName));
    return session.executeRead(snapshot -> {
      CompiledStatement plan =
          new CompiledStatement(
              new StatementCompiler(session.database, null, cancellation),
              context,
              query.text(),
              snapshot);
      if (plan.isUpdate() || plan.explainOnly || !plan.signature.parameters.isEmpty()) {
        throw new UncheckedSqlException(
            UncheckedSqlException.SYNTAX, "A materialized view needs a query with no parameters");
      }
      return new ViewQueryCursor(
          plan, new Execution(this, plan, new Object[0], cancellation, session.pinSnapshot()));
    });
  }
}
