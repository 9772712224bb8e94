package io.leafchain.calcite.path;

import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/**
 * A value that is constant during one scan.
 *
 * @param literal the value of a literal
 * @param parameter the name of a parameter whose value in the context needs no conversion
 * @param slot for any other expression, its index among those that generated code evaluates
 */
record Operand(RexNode expression, @Nullable Object literal, @Nullable String parameter, int slot) {
  boolean isLiteral() {
    return parameter == null && slot < 0;
  }
}
