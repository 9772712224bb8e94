package io.leafchain.h2.plan.rewrite;

import io.leafchain.h2.compat.CompatTable;
import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.plan.translate.LikePattern;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.PredicateNode;
import io.leafchain.h2.reflect.StatementAccess;
import io.leafchain.h2.workaround.RightsTrackingCatalog;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.h2.command.Prepared;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.expression.ConcatenationOperation;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionList;
import org.h2.expression.Parameter;
import org.h2.expression.condition.CompareLike;
import org.h2.expression.function.CastSpecification;
import org.h2.expression.function.ConcatFunction;
import org.h2.expression.function.StringFunction1;
import org.h2.message.DbException;
import org.h2.table.TableFilter;
import org.h2.value.CompareMode;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a statement with LIKE prepared. H2 parses such a statement again for each execution, to
 * compile the pattern's value into it. This class binds the pattern at the start of each execution
 * instead.
 *
 * <p>H2 has other reasons to parse again, and the type of a bound parameter then affects the
 * enclosing expression. So this applies only if the statement's tokens show that every LIKE and
 * every parameter was analyzed, and that nothing else requires parsing.
 */
public final class LikeParameterRebinder {
  private static final Set<String> KEYWORDS_REQUIRING_REPARSE =
      Set.of("ILIKE", "REGEXP", "WITH", "TABLE", "VALUES");

  private final List<PredicateNode.Like> likes = new ArrayList<>();
  private int parameterCount;

  /** Whether a LIKE is known to require parsing, so that the tokens need no check. */
  private boolean requiresReparse;

  private LikeParameterRebinder() {}

  /**
   * Whether H2 would parse {@code statement} again, and its tables allow avoiding that. Parsing
   * also checks the user's rights, so the catalog must report their changes.
   */
  static boolean isApplicable(Prepared statement, JoinPosition position) {
    boolean possible =
        StatementAccess.isAlwaysParsed(statement)
            && RightsTrackingCatalog.isCatalogOf(statement.getSession().getDatabase())
            && statement.getSQLTokens() != null
            && CompareMode.OFF.equals(
                statement.getSession().getDatabase().getCompareMode().getName())
            && !hasReorderableJoin(position);
    for (TableFilter filter : position.order()) {
      possible &= filter.getTable() instanceof CompatTable;
    }
    return possible;
  }

  /**
   * Stops H2 from parsing {@code statement} again if that is safe, and otherwise returns null.
   * Requires {@link #isApplicable}.
   *
   * @param conditions all of its conditions
   * @param limits its OFFSET and FETCH
   */
  static @Nullable LikeParameterRebinder install(
      Prepared statement,
      JoinPosition position,
      Set<Expression> conditions,
      List<@Nullable Expression> limits) {
    LikeParameterRebinder rebinder = new LikeParameterRebinder();
    for (Expression condition : conditions) {
      rebinder.analyzeCondition(condition);
    }
    for (Expression limit : limits) {
      rebinder.parameterCount += limit instanceof Parameter ? 1 : 0;
    }
    // If the values were bound, H2 has compiled them into the bounds of natively planned tables.
    boolean hadValues = false;
    for (Parameter parameter : statement.getParameters()) {
      hadValues |= parameter != null && parameter.isValueSet();
    }
    if (rebinder.requiresReparse || (hadValues && !position.isOnlyTable())) {
      return null;
    }
    List<String> tokens = new ArrayList<>(statement.getSQLTokens().size());
    for (Object token : statement.getSQLTokens()) {
      tokens.add(token.toString().toUpperCase(Locale.ROOT));
    }
    if (!rebinder.matchesTokens(tokens)) {
      return null;
    }
    statement.setPrepareAlways(false);
    return rebinder;
  }

  /** Whether {@code select} will be parsed again before it runs, so that a plan would be unused. */
  public static boolean willBeDiscarded(Select select, JoinPosition position) {
    if (!StatementAccess.isAlwaysParsed(select) || select.getParameters() == null) {
      return false;
    }
    boolean hasUnsetParameter = false;
    for (Parameter parameter : select.getParameters()) {
      hasUnsetParameter |= parameter != null && !parameter.isValueSet();
    }
    List<Expression> conjuncts = new ArrayList<>();
    Conjuncts.split(select.getCondition(), conjuncts, new ArrayList<>(0));
    boolean requiresReparse = hasReorderableJoin(position);
    for (Expression conjunct : conjuncts) {
      requiresReparse |=
          conjunct instanceof CompareLike
              && conjunct.getSubexpression(0).getType().getValueType() != Value.VARCHAR
              && !conjunct.getSubexpression(1).isConstant();
    }
    return hasUnsetParameter && requiresReparse;
  }

  /** H2 orders inner joins by the pattern's value, which saves more than parsing costs. */
  private static boolean hasReorderableJoin(JoinPosition position) {
    for (int i = 1; i < position.order().size(); i++) {
      if (!position.order().get(i).isJoinOuter()
          && !position.order().get(i).isJoinOuterIndirect()) {
        return true;
      }
    }
    return false;
  }

  private void analyzeCondition(Expression condition) {
    PredicateNode decomposed = PredicateDecomposer.decompose(condition);
    if (decomposed instanceof PredicateNode.Junction junction) {
      for (Expression operand : junction.operands()) {
        analyzeCondition(operand);
      }
    } else if (decomposed instanceof PredicateNode.Like like) {
      // On other types H2 turns a pattern with no wildcard into "=", which can differ from LIKE.
      boolean isVarchar = like.left().getType().getValueType() == Value.VARCHAR;
      Expression escape = like.escape();
      if (isVarchar
          && consistsOfConstants(like.pattern())
          && (escape == null || ExpressionAnalyzer.isLiteralOrParameter(escape))) {
        if (!like.pattern().isConstant() || escape instanceof Parameter) {
          likes.add(like);
        }
        countParameters(condition, 1);
      } else {
        requiresReparse |= !like.pattern().isConstant();
      }
    } else if (decomposed instanceof PredicateNode.InArray in) {
      countParameters(in.array());
    } else if (!(decomposed instanceof PredicateNode.Other
        || decomposed instanceof PredicateNode.InQuery
        || decomposed instanceof PredicateNode.Exists)) {
      countParameters(condition, 0);
    }
  }

  /** Whether an expression's value does not depend on when its parameters' types became known. */
  private static boolean isParameterTypeInsensitive(Expression expression) {
    return expression instanceof ConcatenationOperation
        || expression instanceof ConcatFunction
        || expression instanceof StringFunction1
        || expression instanceof CastSpecification
        || expression instanceof ExpressionList;
  }

  private static boolean consistsOfConstants(Expression expression) {
    return ExpressionAnalyzer.isLiteralOrParameter(expression)
        || (isParameterTypeInsensitive(expression)
            && PredicateDecomposer.getOperands(expression, 0).stream()
                .allMatch(LikeParameterRebinder::consistsOfConstants));
  }

  private void countParameters(Expression expression) {
    if (expression instanceof Parameter) {
      parameterCount++;
    } else if (isParameterTypeInsensitive(expression)) {
      countParameters(expression, 0);
    }
  }

  /** Counts the parameters in the operands of {@code expression} from {@code firstIndex} on. */
  private void countParameters(Expression expression, int firstIndex) {
    for (Expression operand : PredicateDecomposer.getOperands(expression, firstIndex)) {
      countParameters(operand);
    }
  }

  private boolean matchesTokens(List<String> tokens) {
    int likeTokenCount = 0;
    int parameterTokenCount = 0;
    boolean isInSetClause = tokens.get(0).equals("UPDATE");
    for (int i = 1; i < tokens.size(); i++) {
      String token = tokens.get(i);
      isInSetClause &= !token.equals("WHERE");
      if (token.equals("SELECT") || KEYWORDS_REQUIRING_REPARSE.contains(token)) {
        return false;
      } else if (token.equals("LIKE")) {
        likeTokenCount += isLiteralPattern(tokens, i + 1) ? 0 : 1;
      } else if (token.startsWith("?")) {
        boolean isAssignedValue =
            isInSetClause
                && tokens.get(i - 1).equals("=")
                && List.of(",", "WHERE").contains(getToken(tokens, i + 1));
        parameterTokenCount += isAssignedValue ? 0 : 1;
      }
    }
    return likeTokenCount == likes.size() && parameterTokenCount == parameterCount;
  }

  private static boolean isLiteralPattern(List<String> tokens, int start) {
    int end = getToken(tokens, start + 1).equals("ESCAPE") ? start + 2 : start;
    return getToken(tokens, start).endsWith("'")
        && getToken(tokens, end).endsWith("'")
        && getToken(tokens, end + 1).matches("[A-Z].*|[),;]|");
  }

  private static String getToken(List<String> tokens, int index) {
    return index < tokens.size() - 1 ? tokens.get(index) : "";
  }

  /** Sets each LIKE's pattern from the current parameter values. */
  public void bindPatterns(SessionLocal session) {
    for (int i = 0; i < likes.size(); i++) {
      PredicateNode.Like like = likes.get(i);
      Expression escape = like.escape();
      LikePattern pattern = null;
      try {
        pattern =
            LikePattern.of(
                session,
                like.pattern().getValue(session),
                escape == null ? null : escape.getValue(session));
      } catch (DbException e) {
        ExpressionAnalyzer.rethrowIfFatal(e);
      }
      PredicateDecomposer.setCompiledPattern(
          like.node(),
          pattern == null ? null : pattern.text(),
          pattern == null ? null : pattern.escape());
    }
  }
}
