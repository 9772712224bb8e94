package io.leafchain.h2.plan.rewrite;

/** The index of a statement's first table, which H2 opens once for each execution. */
public interface ExecutionCounter {
  long getExecutionCount();
}
