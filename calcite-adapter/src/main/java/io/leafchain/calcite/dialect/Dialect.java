package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.StoredSql;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.config.CalciteConnectionConfigImpl;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataTypeSystem;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.validate.SqlConformance;
import org.apache.calcite.sql.validate.SqlDelegatingConformance;
import org.apache.calcite.util.ConversionUtil;
import org.jspecify.annotations.Nullable;

/** The connection properties with which the driver compiles SQL. */
public final class Dialect extends CalciteConnectionConfigImpl {
  /** The dialect of a connection with no properties. */
  public static final Dialect STANDARD = new Dialect(new Properties());

  /** The properties that determine the semantics of SQL text, in lower case. */
  private static final Set<String> SEMANTIC_PROPERTIES =
      Set.of(
          "lex",
          "quoting",
          "quotedcasing",
          "unquotedcasing",
          "casesensitive",
          "conformance",
          "fun",
          "defaultnullcollation");

  private static final String SCHEMA_PROPERTY = "schema";

  private final SqlConformance conformance;

  /** Does not copy {@code properties}, which must not change afterwards. */
  public Dialect(Properties properties) {
    super(properties);
    this.conformance =
        new SqlDelegatingConformance(super.conformance()) {
          @Override
          public boolean isBangEqualAllowed() {
            return true;
          }

          @Override
          public boolean isPercentRemainderAllowed() {
            return true;
          }

          @Override
          public boolean shouldConvertRaggedUnionTypesToVarying() {
            return true;
          }
        };
  }

  /** Returns the dialect in which {@code sql} was written. */
  public static Dialect of(StoredSql sql) {
    Properties properties = new Properties();
    properties.putAll(sql.settings());
    return new Dialect(properties);
  }

  /**
   * Returns {@code text} with the properties that are needed to parse it identically on another
   * connection.
   */
  public StoredSql toStoredSql(String text) {
    Map<String, String> settings = new TreeMap<>();
    for (String name : properties.stringPropertyNames()) {
      if (SEMANTIC_PROPERTIES.contains(name.toLowerCase(Locale.ROOT))) {
        settings.put(name, properties.getProperty(name));
      }
    }
    return new StoredSql(text, settings);
  }

  /** Returns the schema that {@link #withDefaultSchema} set on {@code query}, or null. */
  public static @Nullable String getDefaultSchema(StoredSql query) {
    return query.settings().get(SCHEMA_PROPERTY);
  }

  /** Returns {@code query} with {@code schema} as the default for unqualified names. */
  public static StoredSql withDefaultSchema(StoredSql query, String schema) {
    Map<String, String> settings = new TreeMap<>(query.settings());
    settings.put(SCHEMA_PROPERTY, schema);
    return new StoredSql(query.text(), settings);
  }

  @Override
  public SqlConformance conformance() {
    return conformance;
  }

  /** Creates a type factory whose character types support all of Unicode. */
  public JavaTypeFactory createTypeFactory() {
    return new JavaTypeFactoryImpl(typeSystem(RelDataTypeSystem.class, WideTypeSystem.INSTANCE)) {
      // Calcite's character set for U&'...' literals, so that they are comparable with all strings.
      @Override
      public Charset getDefaultCharset() {
        return Charset.forName(ConversionUtil.NATIVE_UTF16_CHARSET_NAME);
      }
    };
  }

  public SqlParser.Config createParserConfig() {
    return SqlParser.config()
        .withQuotedCasing(quotedCasing())
        .withUnquotedCasing(unquotedCasing())
        .withQuoting(quoting())
        .withConformance(conformance)
        .withCaseSensitive(caseSensitive());
  }
}
