package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.UncheckedSqlException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.prepare.CalciteSqlValidator;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlBasicCall;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorTable;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.SqlUnknownLiteral;
import org.apache.calcite.sql.SqlUnresolvedFunction;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlInOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Calcite's validator, with the dialect's functions and its rules for sums, CHAR and names. */
public class DialectValidator extends CalciteSqlValidator {
  /** Functions that need no parentheses, and whose names are not reserved. */
  private static final Set<String> NILADIC_FUNCTIONS =
      Set.of("PI", "SYSDATE", "SYSTIMESTAMP", "CURRENT_DATETIME");

  /** The identifiers of the statement, some of which name tables. */
  private final Set<List<String>> identifiers = new HashSet<>();

  private final List<String> aliases = new ArrayList<>();
  final TimeLiteralRounder timeLiteralRounder = new TimeLiteralRounder();

  public DialectValidator(
      SqlOperatorTable operators,
      CalciteCatalogReader catalog,
      JavaTypeFactory types,
      Config config) {
    super(
        DialectOperators.withCommonFunctions(operators),
        catalog,
        types,
        config.withTypeCoercionFactory(ComparisonTypes::new));
  }

  @Override
  protected @Nullable SqlNode performUnconditionalRewrites(
      @Nullable SqlNode node, boolean underFrom) {
    if (node instanceof SqlIdentifier name && !name.isStar()) {
      identifiers.add(name.names);
    } else if (node instanceof SqlUnknownLiteral literal) {
      return timeLiteralRounder.roundLiteral(literal);
    } else if (node instanceof SqlBasicCall call) {
      SqlNode expandedNullCheck = RowComparison.expandNullPredicate(call);
      if (expandedNullCheck != null) {
        return performUnconditionalRewrites(expandedNullCheck, underFrom);
      } else if (call.getKind() == SqlKind.AS) {
        call.getOperandList().stream().skip(1).forEach(alias -> aliases.add(alias.toString()));
      } else if (isUnresolvedFunction(call, "NOW") && call.operandCount() == 0) {
        return new SqlIdentifier("LOCALTIMESTAMP", call.getParserPosition());
      } else if (isUnresolvedFunction(call, "IFNULL") && call.operandCount() == 2) {
        call.setOperator(SqlStdOperatorTable.COALESCE);
      }
    }
    SqlNode rewritten = super.performUnconditionalRewrites(node, underFrom);
    if (rewritten instanceof SqlBasicCall call) {
      AggregateArguments.widenArguments(call);
      if (call.getKind() == SqlKind.OVER) {
        AggregateArguments.adjustFilteredWindowFunction(call.operand(0));
        return WindowedAggregateLists.expandLists(call);
      }
    } else if (rewritten instanceof SqlSelect select) {
      requireIntegerLimit(select.getFetch());
      requireIntegerLimit(select.getOffset());
    }
    return rewritten;
  }

  /** Calcite would round a fractional {@code limit} up, and a Leafchain scan down. */
  private static void requireIntegerLimit(@Nullable SqlNode limit) {
    if (limit instanceof SqlNumericLiteral number
        && number.getValueAs(BigDecimal.class).stripTrailingZeros().scale() > 0) {
      throw new UncheckedSqlException(
          UncheckedSqlException.SYNTAX, "LIMIT and OFFSET must be integers, but found " + number);
    }
  }

  private boolean isUnresolvedFunction(SqlCall call, String name) {
    if (!(call.getOperator() instanceof SqlUnresolvedFunction function)
        || !function.getName().equalsIgnoreCase(name)) {
      return false;
    }
    List<SqlOperator> overloads = new ArrayList<>();
    getOperatorTable()
        .lookupOperatorOverloads(
            function.getNameAsId(),
            function.getFunctionType(),
            SqlSyntax.FUNCTION,
            overloads,
            getCatalogReader().nameMatcher());
    return overloads.isEmpty();
  }

  /** A column takes precedence over a function of the same name. */
  @Override
  public @Nullable SqlCall makeNullaryCall(SqlIdentifier id) {
    SqlCall call = super.makeNullaryCall(id);
    return call != null
            && NILADIC_FUNCTIONS.contains(call.getOperator().getName())
            && isColumn(Util.last(id.names))
        ? null
        : call;
  }

  private boolean isColumn(String name) {
    SqlNameMatcher matcher = getCatalogReader().nameMatcher();
    return matcher.indexOf(aliases, name) >= 0
        || identifiers.stream()
            .map(getCatalogReader()::getTable)
            .anyMatch(table -> table != null && matcher.field(table.getRowType(), name) != null);
  }

  @Override
  public RelDataType deriveType(SqlValidatorScope scope, SqlNode node) {
    if (node instanceof SqlBasicCall call
        && isComparison(call)
        && getValidatedNodeTypeIfKnown(call) == null) {
      new ComparisonCoercion(this, call).coerceOperands(scope);
    }
    return super.deriveType(scope, node);
  }

  /** Whether {@code call} compares its operands, or an operand and the items of a list. */
  public static boolean isComparison(SqlCall call) {
    return call.isA(SqlKind.BINARY_COMPARISON)
        || call.getKind() == SqlKind.BETWEEN
        || call.getOperator() instanceof SqlInOperator;
  }

  /**
   * Returns {@code operand}, padded for comparison with a CHAR column of {@code length} characters.
   */
  protected SqlNode padOperand(SqlValidatorScope scope, SqlNode operand, int length) {
    SqlParserPos position = operand.getParserPosition();
    if (operand instanceof SqlCharStringLiteral text) {
      String value = text.getValueAs(String.class);
      String padded = RuntimeFunctions.pad(value, length);
      return padded.equals(value) ? operand : SqlLiteral.createCharString(padded, position);
    } else if (operand.isA(SqlKind.QUERY)
        || SqlUtil.isCallTo(operand, DialectOperators.PAD)
        || deriveType(scope, operand).getSqlTypeName() != SqlTypeName.VARCHAR) {
      return operand;
    }
    return DialectOperators.PAD.createCall(
        position, operand, SqlLiteral.createExactNumeric(String.valueOf(length), position));
  }
}
