package io.leafchain.h2.expression;

import io.leafchain.h2.compat.CompatExpression;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionVisitor;
import org.h2.table.ColumnResolver;
import org.h2.table.TableFilter;
import org.h2.value.TypeInfo;

/**
 * Wraps one of H2's expressions and overrides only its evaluation. H2 creates views and derived
 * tables from a statement's SQL, so the SQL and all other properties must stay unchanged.
 */
public abstract class ForwardingExpression extends CompatExpression {
  private Expression original;

  public ForwardingExpression(Expression original) {
    this.original = original;
  }

  @Override
  public final Expression getOriginal() {
    return original;
  }

  /** Whether the conjuncts of the original are also those of this expression. */
  public boolean forwardsConjuncts() {
    return false;
  }

  @Override
  public Expression optimize(SessionLocal session) {
    original = original.optimize(session);
    return original.isConstant() ? original : this;
  }

  @Override
  public final TypeInfo getType() {
    return original.getType();
  }

  @Override
  public final void mapColumns(ColumnResolver resolver, int level, int state) {
    original.mapColumns(resolver, level, state);
  }

  @Override
  public final void setEvaluatable(TableFilter filter, boolean value) {
    original.setEvaluatable(filter, value);
  }

  @Override
  public final boolean needParentheses() {
    return original.needParentheses();
  }

  @Override
  public final StringBuilder getUnenclosedSQL(StringBuilder builder, int flags) {
    return original.getUnenclosedSQL(builder, flags);
  }

  @Override
  public void updateAggregate(SessionLocal session, int stage) {
    original.updateAggregate(session, stage);
  }

  @Override
  public final boolean isEverything(ExpressionVisitor visitor) {
    return original.isEverything(visitor);
  }

  @Override
  public final int getCost() {
    return original.getCost();
  }
}
