package io.leafchain.h2.compat;

import io.leafchain.h2.reflect.MethodHandleLookup;
import java.lang.invoke.MethodHandle;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.jspecify.annotations.Nullable;

/**
 * An expression that delegates its result column names to another, on every supported H2. H2 names
 * the columns of a WITH query after it has planned that query.
 */
public abstract class CompatExpression extends Expression {
  protected CompatExpression() {}

  /** Returns the expression that supplies the names. */
  protected abstract Expression getOriginal();

  @Override
  public final String getAlias(SessionLocal session, int column) {
    return getOriginal().getAlias(session, column);
  }

  @Override
  public final String getColumnName(SessionLocal session, int column) {
    return getOriginal().getColumnName(session, column);
  }

  @Override
  public final String getColumnNameForView(SessionLocal session, int column, boolean inWith) {
    return getOriginal().getColumnNameForView(session, column, inWith);
  }

  /** H2 2.3. */
  public final String getColumnNameForView(SessionLocal session, int column) {
    try {
      return (String) NameBefore24.GET.invokeExact(getOriginal(), session, column);
    } catch (Throwable e) {
      throw MethodHandleLookup.toUnchecked(e);
    }
  }

  @Override
  public final @Nullable String getSchemaName() {
    return getOriginal().getSchemaName();
  }

  @Override
  public final @Nullable String getTableName() {
    return getOriginal().getTableName();
  }

  @Override
  public final @Nullable String getTableAlias() {
    return getOriginal().getTableAlias();
  }

  private static final class NameBefore24 {
    static final MethodHandle GET =
        MethodHandleLookup.findPublicMethod(
            Expression.class, "getColumnNameForView", String.class, SessionLocal.class, int.class);
  }
}
