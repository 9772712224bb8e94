package io.leafchain.h2.plan.rewrite;

import io.leafchain.h2.expression.ForwardingExpression;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.value.Value;
import org.h2.value.ValueInteger;
import org.h2.value.ValueNull;

/** An OFFSET that the scan applies itself, and that is therefore 0 to H2. */
final class PushedDownOffset extends ForwardingExpression {
  PushedDownOffset(Expression offset) {
    super(offset);
  }

  /** An invalid offset is passed to H2, which reports it. */
  @Override
  public Value getValue(SessionLocal session) {
    Value value = getOriginal().getValue(session);
    return value instanceof ValueNull || value.getLong() < 0 ? value : ValueInteger.get(0);
  }
}
