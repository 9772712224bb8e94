package io.leafchain.core.plan.path;

import java.util.List;

/**
 * Reads each branch of an OR by a separate access path.
 *
 * @param branches the candidate paths of each branch. The table scan is last.
 */
public record UnionPath(List<List<AccessPath>> branches) implements AccessPath {}
