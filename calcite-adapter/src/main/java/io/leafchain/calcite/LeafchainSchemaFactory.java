package io.leafchain.calcite;

import java.io.File;
import java.lang.ref.Cleaner;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaFactory;
import org.apache.calcite.schema.SchemaPlus;

/**
 * Puts a Leafchain database in a Calcite model. The operand has two keys, both optional:
 *
 * <ul>
 *   <li>{@code database}: {@code mem:NAME} or {@code file:PATH}. A relative path starts at the
 *       model file's directory. The default is {@code mem:} and the schema's name.
 *   <li>{@code ddl}: a list of CREATE, DROP and REFRESH statements, run at each connection. The
 *       query of a materialized view may read the schemas that come earlier in the model.
 * </ul>
 */
public final class LeafchainSchemaFactory implements SchemaFactory {
  /** This factory's operand keys, and those that Calcite adds to every operand. */
  private static final Set<String> OPERAND_KEYS =
      Set.of("database", "ddl", "baseDirectory", "modelUri", "tables");

  /** Calcite does not notify a schema when its connection closes. */
  private static final Cleaner CLEANER = Cleaner.create();

  /** Creates the factory, as Calcite does by reflection. */
  public LeafchainSchemaFactory() {}

  @Override
  public Schema create(SchemaPlus parentSchema, String name, Map<String, Object> operand) {
    for (String key : operand.keySet()) {
      if (!OPERAND_KEYS.contains(key)) {
        throw new IllegalArgumentException(
            "Schema " + name + " has the unknown operand '" + key + "'; use database and ddl");
      }
    }
    try {
      LeafchainDatabase database = LeafchainDatabase.open(resolveLocation(name, operand));
      Schema schema = database.schema();
      try {
        // A view's query may read this schema, which Calcite would add only afterwards.
        database.define(
            parentSchema.add(name, schema),
            toStatementArray(operand.getOrDefault("ddl", List.of())));
      } catch (SQLException e) {
        database.close();
        throw e;
      }
      CLEANER.register(schema, database::close);
      return schema;
    } catch (SQLException e) {
      throw new IllegalArgumentException("Schema " + name + ": " + e.getMessage(), e);
    }
  }

  private static String resolveLocation(String name, Map<String, Object> operand) {
    String location = String.valueOf(operand.getOrDefault("database", "mem:" + name));
    if (location.startsWith("file:")
        && operand.get("baseDirectory") instanceof File baseDirectory) {
      return "file:" + baseDirectory.toPath().resolve(location.substring("file:".length()));
    }
    return location;
  }

  private static String[] toStatementArray(Object ddl) {
    List<?> statements = ddl instanceof List<?> list ? list : List.of(ddl);
    return statements.stream().map(String::valueOf).toArray(String[]::new);
  }
}
