package io.leafchain.core.plan.spec;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The planner's representation of a filter. The leaves are ids: the host keeps the expressions, and
 * assigns equal ones the same id. There is no NOT, so SQL's UNKNOWN can be treated as false
 * throughout.
 */
public sealed interface IndexPredicate {
  /** True for every row. */
  static IndexPredicate alwaysTrue() {
    return new And(List.of());
  }

  /** False for every row. */
  static IndexPredicate alwaysFalse() {
    return new Or(List.of());
  }

  /** A predicate that only the host's filter can evaluate. */
  static IndexPredicate createOpaque() {
    return new Opaque();
  }

  /** The expected kind of a sargable predicate's ranges. An execution's ranges may differ. */
  enum RangeKind {
    /** One value: equality, or IS NULL. */
    POINT,
    /** Several values: IN. */
    POINT_LIST,
    /** An interval: an inequality, or a LIKE prefix. */
    RANGE,
    /** Usually most of the table: not equal, or IS NOT NULL. */
    NEGATION
  }

  /**
   * A comparison of one column with values that are constant during a scan.
   *
   * @param id the argument of {@code ScanContext.getRanges}
   * @param acceptsNull whether a row with NULL in the column could satisfy it
   */
  record Sargable(int id, int columnId, RangeKind rangeKind, boolean acceptsNull)
      implements IndexPredicate {
    // equals and hashCode are explicit in these records: bootstrapping the generated ones takes
    // tens of milliseconds.
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Sargable sargable
          && id == sargable.id
          && columnId == sargable.columnId
          && rangeKind == sargable.rangeKind
          && acceptsNull == sargable.acceptsNull;
    }

    @Override
    public int hashCode() {
      return id;
    }
  }

  /**
   * A predicate that does not depend on the row, such as {@code ? IS NULL}.
   *
   * @param id the argument of {@code ScanContext.evaluatePseudoConstant}
   */
  record PseudoConstant(int id) implements IndexPredicate {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof PseudoConstant pseudoConstant && id == pseudoConstant.id;
    }

    @Override
    public int hashCode() {
      return ~id;
    }
  }

  /** The type of {@link #createOpaque}. */
  record Opaque() implements IndexPredicate {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Opaque;
    }

    @Override
    public int hashCode() {
      return 0;
    }
  }

  /** A conjunction, created by {@link #allOf}. */
  record And(List<IndexPredicate> operands) implements IndexPredicate {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof And conjunction && operands.equals(conjunction.operands);
    }

    @Override
    public int hashCode() {
      return operands.hashCode();
    }
  }

  /** A disjunction, created by {@link #anyOf}. */
  record Or(List<IndexPredicate> operands) implements IndexPredicate {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Or disjunction && operands.equals(disjunction.operands);
    }

    @Override
    public int hashCode() {
      return ~operands.hashCode();
    }
  }

  /** The conjunction of {@code predicates}. */
  static IndexPredicate allOf(List<IndexPredicate> predicates) {
    Set<IndexPredicate> operands = new LinkedHashSet<>();
    for (IndexPredicate predicate : predicates) {
      operands.addAll(predicate.getConjuncts());
    }
    if (operands.contains(alwaysFalse())) {
      return alwaysFalse();
    }
    return operands.size() == 1 ? operands.iterator().next() : new And(List.copyOf(operands));
  }

  /** The disjunction of {@code predicates}. Conjuncts common to all branches are factored out. */
  static IndexPredicate anyOf(List<IndexPredicate> predicates) {
    Set<IndexPredicate> branches = new LinkedHashSet<>();
    for (IndexPredicate predicate : predicates) {
      branches.addAll(
          predicate instanceof Or disjunction ? disjunction.operands : List.of(predicate));
    }
    if (branches.contains(alwaysTrue())) {
      return alwaysTrue();
    } else if (branches.size() <= 1) {
      return branches.isEmpty() ? alwaysFalse() : branches.iterator().next();
    }
    Set<IndexPredicate> commonConjuncts =
        new LinkedHashSet<>(branches.iterator().next().getConjuncts());
    // Two opaque predicates are equal, but may represent different expressions.
    commonConjuncts.removeIf(IndexPredicate::hasOpaque);
    for (Iterator<IndexPredicate> iterator = branches.iterator();
        iterator.hasNext() && !commonConjuncts.isEmpty(); ) {
      commonConjuncts.retainAll(new HashSet<>(iterator.next().getConjuncts()));
    }
    if (commonConjuncts.isEmpty()) {
      return new Or(List.copyOf(branches));
    }
    List<IndexPredicate> residualBranches = new ArrayList<>();
    for (IndexPredicate branch : branches) {
      residualBranches.add(
          allOf(
              branch.getConjuncts().stream()
                  .filter(operand -> !commonConjuncts.contains(operand))
                  .toList()));
    }
    List<IndexPredicate> factoredConjuncts = new ArrayList<>(commonConjuncts);
    factoredConjuncts.add(anyOf(residualBranches));
    return allOf(factoredConjuncts);
  }

  /** The operands of this conjunction, or else this predicate alone. */
  default List<IndexPredicate> getConjuncts() {
    return this instanceof And conjunction ? conjunction.operands : List.of(this);
  }

  /** The sargable, pseudo-constant and opaque leaves. */
  default List<IndexPredicate> getLeaves() {
    List<IndexPredicate> operands =
        this instanceof And conjunction
            ? conjunction.operands
            : this instanceof Or disjunction ? disjunction.operands : null;
    if (operands == null) {
      return List.of(this);
    }
    List<IndexPredicate> leaves = new ArrayList<>();
    for (IndexPredicate operand : operands) {
      leaves.addAll(operand.getLeaves());
    }
    return Collections.unmodifiableList(leaves);
  }

  private boolean hasOpaque() {
    return getLeaves().contains(createOpaque());
  }

  /** This predicate restricted to {@code index}: comparisons of other columns become opaque. */
  default IndexPredicate restrictTo(IndexDescriptor index) {
    return switch (this) {
      case Sargable sargable ->
          index.findColumnPosition(sargable.columnId) >= 0 ? this : createOpaque();
      case And conjunction ->
          allOf(conjunction.operands.stream().map(operand -> operand.restrictTo(index)).toList());
      case Or disjunction -> {
        List<IndexPredicate> operands =
            disjunction.operands.stream().map(operand -> operand.restrictTo(index)).toList();
        if (!operands.contains(createOpaque())) {
          yield anyOf(operands);
        }
        // No range can constrain this OR, but a true pseudo-constant still satisfies it.
        yield anyOf(
            operands.stream()
                .map(operand -> operand instanceof PseudoConstant ? operand : createOpaque())
                .toList());
      }
      default -> this;
    };
  }

  /** Whether this predicate could constrain one of {@code columnIds} in some execution. */
  default boolean mayConstrain(BitSet columnIds) {
    boolean constrains = false;
    if (this instanceof And conjunction) {
      for (IndexPredicate operand : conjunction.operands) {
        constrains = constrains || operand.mayConstrain(columnIds);
      }
    } else if (this instanceof Or disjunction) {
      for (IndexPredicate operand : disjunction.operands) {
        if (operand.mayConstrain(columnIds)) {
          constrains = true;
        } else if (!operand.mayBeConstantFalse()) {
          return false;
        }
      }
    }
    return constrains || (this instanceof Sargable sargable && columnIds.get(sargable.columnId));
  }

  /** Whether this predicate could constrain {@code columnId}. */
  default boolean mayConstrain(int columnId) {
    BitSet columnIds = new BitSet();
    columnIds.set(columnId);
    return mayConstrain(columnIds);
  }

  /** Whether this predicate could constrain any column. */
  default boolean mayConstrain() {
    BitSet columnIds = new BitSet();
    for (IndexPredicate leaf : getLeaves()) {
      if (leaf instanceof Sargable sargable) {
        columnIds.set(sargable.columnId);
      }
    }
    return mayConstrain(columnIds);
  }

  /** Whether a pseudo-constant can make this false for an entire execution. */
  private boolean mayBeConstantFalse() {
    return getConjuncts().stream().anyMatch(PseudoConstant.class::isInstance);
  }

  /** Whether this predicate rejects every row with NULL in {@code columnId}. */
  default boolean rejectsNull(int columnId) {
    if (this instanceof And conjunction) {
      for (IndexPredicate operand : conjunction.operands) {
        if (operand.rejectsNull(columnId)) {
          return true;
        }
      }
    } else if (this instanceof Or disjunction) {
      return disjunction.operands.stream().allMatch(operand -> operand.rejectsNull(columnId));
    }
    return this instanceof Sargable sargable
        && sargable.columnId == columnId
        && !sargable.acceptsNull;
  }

  /** Formats the predicate as SQL, for the plan text. Opaque conjuncts are omitted. */
  default String formatSql(Function<IndexPredicate, String> leafFormatter) {
    if (this instanceof And conjunction) {
      return conjunction.operands.stream()
          .filter(operand ->
              !(operand instanceof Or disjunction && disjunction.operands.contains(createOpaque())))
          .map(operand ->
              operand instanceof Or
                  ? "(" + operand.formatSql(leafFormatter) + ")"
                  : operand.formatSql(leafFormatter))
          .filter(text -> !text.isEmpty())
          .collect(Collectors.joining(" AND "));
    } else if (this instanceof Or disjunction) {
      if (disjunction.operands.isEmpty() || disjunction.operands.contains(createOpaque())) {
        return disjunction.operands.isEmpty() ? "FALSE" : "";
      }
      return disjunction.operands.stream()
          .map(operand -> operand.formatSql(leafFormatter))
          .collect(Collectors.joining(" OR "));
    }
    return this instanceof Opaque ? "" : leafFormatter.apply(this);
  }
}
