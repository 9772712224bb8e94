package io.leafchain.calcite.prepare;

import io.leafchain.calcite.dialect.Dialect;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.tools.RelRunner;
import org.jspecify.annotations.Nullable;

/**
 * Calcite's context for compiling a statement, with {@code config} as its dialect and {@code
 * schema} as its default schema.
 */
record DialectContext(CalcitePrepare.Context base, Dialect config, List<String> schema)
    implements CalcitePrepare.Context {
  @Override
  public List<String> getDefaultSchemaPath() {
    return schema;
  }

  @Override
  public JavaTypeFactory getTypeFactory() {
    return base.getTypeFactory();
  }

  @Override
  public CalciteSchema getRootSchema() {
    return base.getRootSchema();
  }

  @Override
  public CalciteSchema getMutableRootSchema() {
    return base.getMutableRootSchema();
  }

  @Override
  public CalcitePrepare.SparkHandler spark() {
    return base.spark();
  }

  @Override
  public DataContext getDataContext() {
    return base.getDataContext();
  }

  @Override
  public @Nullable List<String> getObjectPath() {
    return base.getObjectPath();
  }

  @Override
  public RelRunner getRelRunner() {
    return base.getRelRunner();
  }
}
