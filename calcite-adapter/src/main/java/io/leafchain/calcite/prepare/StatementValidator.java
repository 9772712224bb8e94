package io.leafchain.calcite.prepare;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.dialect.DialectValidator;
import io.leafchain.calcite.dialect.LongConditions;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.rel.IndexedTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.SqlBasicCall;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorTable;
import org.jspecify.annotations.Nullable;

/**
 * The dialect's validator for a whole statement: it types parameters, and targets of assignment.
 */
class StatementValidator extends DialectValidator {
  /** The types of the bound values, or null to infer all types. A null element is inferred too. */
  private final @Nullable List<Parameter.@Nullable BoundType> boundTypes;

  private final Map<Integer, RelDataType> parameterTypes = new HashMap<>();
  private final Map<Integer, Integer> padLengths = new HashMap<>();

  private @Nullable ParameterContexts parameterContexts;
  boolean dml;

  StatementValidator(
      SqlValidator calciteValidator,
      CalciteCatalogReader catalog,
      JavaTypeFactory factory,
      @Nullable List<Parameter.@Nullable BoundType> boundTypes) {
    super(calciteValidator.getOperatorTable(), catalog, factory, calciteValidator.config());
    this.boundTypes = boundTypes;
  }

  @Override
  public SqlNode validate(SqlNode statement) {
    LongConditions.flattenChains(statement);
    parameterContexts = new ParameterContexts(statement);
    dml = statement.isA(SqlKind.DML);
    return super.validate(statement);
  }

  private ParameterContexts getParameterContexts() {
    return requireNonNull(parameterContexts);
  }

  int getParameterCount() {
    return parameterContexts == null ? 0 : parameterContexts.getParameterCount();
  }

  /** The parameters of the statement, which has been validated. */
  List<Parameter> getParameters() {
    List<Parameter> parameters = new ArrayList<>();
    for (int i = 0; i < getParameterCount(); i++) {
      RelDataType type = parameterTypes.get(i);
      parameters.add(
          new Parameter(
              getParameterContexts().getRole(i),
              type == null ? null : ColumnType.fromRelType(type),
              padLengths.getOrDefault(i, 0),
              "parameter " + (i + 1)));
    }
    return parameters;
  }

  /**
   * Declares the type of a parameter with a cast, since Calcite does not coerce a plain {@code ?}.
   */
  @Override
  protected @Nullable SqlNode performUnconditionalRewrites(
      @Nullable SqlNode node, boolean underFrom) {
    if (node != null) {
      DefaultKeyword.resolvePlaceholders(node, getCatalogReader());
    }
    if (!(node instanceof SqlDynamicParam parameter)) {
      return super.performUnconditionalRewrites(node, underFrom);
    }
    int index = parameter.getIndex();
    Parameter.Role role = getParameterContexts().getRole(index);
    Parameter.BoundType boundType = boundTypes == null ? null : boundTypes.get(index);
    if (boundType == null
        && (role == Parameter.Role.UNTYPED || role == Parameter.Role.NULL_TESTED)) {
      boundType =
          new Parameter.BoundType(
              new ColumnType(SqlTypeName.VARCHAR, ColumnType.UNSPECIFIED, 0), false);
    }
    if (boundType == null || role == Parameter.Role.LIMIT) {
      return parameter;
    } else if (boundType.type() == null) {
      return SqlLiteral.createNull(parameter.getParserPosition());
    }
    RelDataType type =
        typeFactory.createTypeWithNullability(boundType.type().toRelType(typeFactory), true);

    parameterTypes.put(index, type);
    return getParameterContexts().mustRemainUncast(index)
        ? parameter
        : SqlStdOperatorTable.CAST.createCall(
            parameter.getParserPosition(),
            parameter,
            SqlTypeUtil.convertTypeToSpec(type).withNullable(true));
  }

  @Override
  public RelDataType deriveType(SqlValidatorScope scope, SqlNode node) {
    RelDataType type = findParameterType(node);
    return type != null ? type : super.deriveType(scope, node);
  }

  @Override
  public @Nullable RelDataType getValidatedNodeTypeIfKnown(SqlNode node) {
    RelDataType type = findParameterType(node);
    return type != null ? type : super.getValidatedNodeTypeIfKnown(node);
  }

  /** Calcite copies nodes, so a parameter is identified by its index. */
  private @Nullable RelDataType findParameterType(SqlNode node) {
    return node instanceof SqlDynamicParam parameter
        ? parameterTypes.get(parameter.getIndex())
        : null;
  }

  @Override
  protected void inferUnknownTypes(RelDataType inferred, SqlValidatorScope scope, SqlNode node) {
    if (!(node instanceof SqlDynamicParam parameter)) {
      super.inferUnknownTypes(inferred, scope, node);
      return;
    }
    int index = parameter.getIndex();
    if (parameterTypes.containsKey(index)) {
      return;
    }
    RelDataType parameterType = inferred;
    if (inferred.equals(unknownType) || inferred.getSqlTypeName() == SqlTypeName.NULL) {
      getParameterContexts().markUntyped(index);
      parameterType = typeFactory.createSqlType(SqlTypeName.VARCHAR);
    }
    parameterTypes.put(index, widenType(parameterType));
  }

  @Override
  protected SqlNode padOperand(SqlValidatorScope scope, SqlNode operand, int length) {
    if (operand instanceof SqlDynamicParam parameter) {
      padLengths.put(parameter.getIndex(), length);
      return operand;
    }
    return super.padOperand(scope, operand, length);
  }

  @Override
  public RelDataType getParameterRowType(SqlNode statement) {
    // Calcite derives the type of a limit itself.
    statement.accept(
        new SqlShuttle() {
          @Override
          public SqlNode visit(SqlDynamicParam parameter) {
            parameterTypes.put(parameter.getIndex(), getValidatedNodeType(parameter));
            return parameter;
          }
        });
    RelDataTypeFactory.Builder row = typeFactory.builder();
    for (int i = 0; i < getParameterCount(); i++) {
      row.add("?" + i, parameterTypes.getOrDefault(i, typeFactory.createSqlType(SqlTypeName.NULL)));
    }
    return row.build();
  }

  /**
   * Calcite casts a value to its target's type, which silently truncates strings. With wider
   * targets the value reaches {@link Column#assign} unchanged, to be stored or rejected.
   */
  @Override
  protected RelDataType createTargetRowType(
      SqlValidatorTable table,
      @Nullable SqlNodeList columns,
      boolean append,
      @Nullable SqlIdentifier alias) {
    RelDataType declared = super.createTargetRowType(table, columns, append, alias);
    IndexedTable target = table.unwrap(IndexedTable.class);
    if (target == null) {
      return declared;
    }
    int unchangedFieldCount = append ? target.definition.columns.size() : 0;
    RelDataTypeFactory.Builder widened = typeFactory.builder();
    for (RelDataTypeField field : declared.getFieldList()) {
      RelDataType type = field.getType();
      widened.add(field.getName(), field.getIndex() < unchangedFieldCount ? type : widenType(type));
    }
    return widened.build();
  }

  /**
   * Calcite requires one type for each column of an INSERT's rows, and so would reject a date
   * string in one row and a NULL in another. In SQL each value is assigned independently.
   */
  @Override
  protected void validateValues(SqlCall values, RelDataType target, SqlValidatorScope scope) {
    for (SqlNode operand : values.getOperandList()) {
      if (values.operandCount() > 1
          && target.isStruct()
          && operand instanceof SqlBasicCall row
          && row.operandCount() == target.getFieldCount()) {
        for (int i = 0; i < row.operandCount(); i++) {
          row.setOperand(
              i, castToTypeFamily(row.operand(i), target.getFieldList().get(i).getType(), scope));
        }
        removeValidatedNodeType(row);
      }
    }
    super.validateValues(values, target, scope);
  }

  private SqlNode castToTypeFamily(SqlNode value, RelDataType target, SqlValidatorScope scope) {
    if (value instanceof SqlDynamicParam
        || value.getKind() == SqlKind.DEFAULT
        || SqlUtil.isNullLiteral(value, false)) {
      return value;
    }
    inferUnknownTypes(target, scope, value);
    RelDataType type = deriveType(scope, value);
    return type.getFamily().equals(target.getFamily())
            || !SqlTypeUtil.canCastFrom(target, type, true)
        ? value
        : SqlStdOperatorTable.CAST.createCall(
            value.getParserPosition(), value, SqlTypeUtil.convertTypeToSpec(widenType(target)));
  }

  /**
   * Returns the nullable type of the same family as {@code type} that truncates no string and no
   * time.
   */
  private RelDataType widenType(RelDataType type) {
    ColumnType columnType = ColumnType.fromRelType(type);
    return typeFactory.createTypeWithNullability(
        columnType == null ? type : columnType.toRelType(typeFactory), true);
  }
}
