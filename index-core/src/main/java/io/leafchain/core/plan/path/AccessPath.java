package io.leafchain.core.plan.path;

/** An access path that an execution could use to read the table. */
public sealed interface AccessPath permits IndexPath, UnionPath {}
