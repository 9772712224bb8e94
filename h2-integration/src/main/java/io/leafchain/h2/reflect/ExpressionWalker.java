package io.leafchain.h2.reflect;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.h2.command.Prepared;
import org.h2.command.query.Query;
import org.h2.command.query.QueryOrderBy;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.ExpressionList;
import org.h2.expression.ExpressionVisitor;
import org.h2.expression.Operation1;
import org.h2.expression.Operation1_2;
import org.h2.expression.Operation2;
import org.h2.expression.OperationN;
import org.h2.expression.Parameter;
import org.h2.expression.SimpleCase;
import org.h2.expression.ValueExpression;
import org.h2.expression.analysis.Window;
import org.h2.expression.analysis.WindowFrame;
import org.h2.expression.analysis.WindowFrameBound;
import org.h2.expression.condition.BetweenPredicate;
import org.h2.expression.condition.CompareLike;
import org.h2.expression.condition.Comparison;
import org.h2.expression.condition.ConditionAndOr;
import org.h2.expression.condition.ConditionAndOrN;
import org.h2.expression.condition.ConditionNot;
import org.h2.expression.condition.SimplePredicate;
import org.h2.expression.function.table.TableFunction;
import org.h2.message.DbException;
import org.h2.table.QueryExpressionTable;
import org.h2.table.Table;
import org.h2.table.TableFilter;
import org.h2.table.VirtualTable;

/**
 * Traverses every node of an expression. H2's {@code isEverything} skips some, such as the rows of
 * a VALUES and the operands of a window function, and so treats a subquery that is correlated only
 * there as a constant. Used on every supported H2 (2.3.232 to 2.6.260).
 */
public final class ExpressionWalker {
  private ExpressionWalker() {}

  /** The result of {@code visitor} must not depend on the nesting depth of a subquery. */
  public static boolean allNodesMatch(Expression expression, ExpressionVisitor visitor) {
    return expression.isEverything(visitor) && allOperandsMatch(expression, visitor);
  }

  /** Lists {@code expression} and all nested expressions, queries and table filters. */
  public static List<Object> listNodes(Expression expression) {
    return FieldTraversal.collectNodes(expression, List.of(), true);
  }

  /**
   * Like {@link #listNodes}, without the {@code skipped} nodes and those reachable only through
   * them.
   */
  public static List<Object> listNodesExcept(List<?> skipped, Expression expression) {
    return FieldTraversal.collectNodes(expression, skipped, true);
  }

  /**
   * Lists {@code statement} and all nested nodes, except the definitions of the views that it
   * reads.
   */
  public static List<Object> listNodesOutsideViews(Prepared statement) {
    return FieldTraversal.collectNodes(statement, List.of(), false);
  }

  private static boolean allOperandsMatch(Expression node, ExpressionVisitor visitor) {
    if (isLeaf(node)) {
      return node.isEverything(visitor);
    } else if (!exposesAllOperands(node)) {
      return FieldTraversal.allNodesMatch(node, visitor);
    }
    for (int i = 0; i < node.getSubexpressionCount(); i++) {
      if (!allOperandsMatch(node.getSubexpression(i), visitor)) {
        return false;
      }
    }
    return true;
  }

  private static boolean isLeaf(Object node) {
    return node instanceof ExpressionColumn
        || node instanceof Parameter
        || node instanceof ValueExpression;
  }

  /** The common node types, which need no reflective traversal. */
  private static boolean exposesAllOperands(Expression node) {
    return node instanceof Comparison
        || node instanceof ConditionAndOr
        || node instanceof ConditionAndOrN
        || node instanceof Operation1
        || node instanceof Operation2
        || node instanceof Operation1_2
        || node instanceof OperationN
        || node instanceof BetweenPredicate
        || node instanceof SimplePredicate
        || node instanceof CompareLike
        || node instanceof ConditionNot
        || node instanceof ExpressionList
        || PredicateDecomposer.isInList(node);
  }

  /**
   * Finds expressions by reflection over fields, so that it covers every node type and H2 version.
   */
  private static final class FieldTraversal extends ClassValue<List<Field>> {
    private static final FieldTraversal FIELDS = new FieldTraversal();

    /** These fields reference the enclosing query. */
    private static final Set<String> PARENT_FIELD_NAMES =
        Set.of("select", "parentSelect", "topQuery", "prepared", "enclosing");

    static boolean allNodesMatch(Expression root, ExpressionVisitor visitor) {
      for (Object node : collectNodes(root, List.of(), true)) {
        if (node instanceof Expression expression && !expression.isEverything(visitor)) {
          return false;
        }
      }
      return true;
    }

    static List<Object> collectNodes(Object root, List<?> skipped, boolean entersViews) {
      Set<Object> visited = Collections.newSetFromMap(new IdentityHashMap<>());
      visited.addAll(skipped);
      List<Object> nodes = new ArrayList<>(List.of(root));
      for (int i = 0; i < nodes.size(); i++) {
        for (Object child : getChildren(nodes.get(i))) {
          if (child != null
              && mayHoldExpressions(child)
              && (entersViews || !(child instanceof QueryExpressionTable))
              && visited.add(child)) {
            nodes.add(child);
          }
        }
      }
      return nodes;
    }

    private static boolean mayHoldExpressions(Object child) {
      return child instanceof Expression
          || child instanceof Object[]
          || child instanceof List
          || child instanceof Query
          || child instanceof QueryOrderBy
          || child instanceof TableFilter
          || child instanceof VirtualTable
          || child instanceof QueryExpressionTable
          || child instanceof TableFunction
          || child instanceof SimpleCase.SimpleWhen
          || child instanceof Window
          || child instanceof WindowFrame
          || child instanceof WindowFrameBound
          || child instanceof Prepared
          || isDmlClause(child);
    }

    /** The SET of an UPDATE and the WHEN of a MERGE have classes that are not public. */
    private static boolean isDmlClause(Object child) {
      return child.getClass().getPackageName().equals("org.h2.command.dml");
    }

    private static List<?> getChildren(Object node) {
      if (isLeaf(node)) {
        return List.of();
      } else if (node instanceof List<?> list) {
        return list;
      } else if (node instanceof Object[] array) {
        return Arrays.asList(array);
      }
      List<Object> children = new ArrayList<>();
      try {
        for (Field field : FIELDS.get(node.getClass())) {
          children.add(field.get(node));
        }
      } catch (IllegalAccessException e) {
        throw DbException.convert(e);
      }
      return Collections.unmodifiableList(children);
    }

    @Override
    protected List<Field> computeValue(Class<?> type) {
      List<Field> fields = new ArrayList<>();
      for (Class<?> owner = type;
          owner != null && owner != Table.class && owner != Prepared.class;
          owner = owner.getSuperclass()) {
        for (Field field : owner.getDeclaredFields()) {
          if (!Modifier.isStatic(field.getModifiers())
              && !field.getType().isPrimitive()
              && !PARENT_FIELD_NAMES.contains(field.getName())) {
            field.setAccessible(true);
            fields.add(field);
          }
        }
      }
      return fields;
    }
  }
}
