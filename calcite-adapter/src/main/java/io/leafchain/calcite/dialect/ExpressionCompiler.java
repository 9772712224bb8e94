package io.leafchain.calcite.dialect;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.StoredSql;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.apache.calcite.DataContext;
import org.apache.calcite.DataContexts;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysType;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.ParameterExpression;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexExecutable;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgramBuilder;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorTable;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.AggregatingScope;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql2rel.SqlToRelConverter;
import org.jspecify.annotations.Nullable;

/**
 * Compiles an expression that is stored in the catalog, without a connection or access to other
 * tables.
 */
public final class ExpressionCompiler {
  private static final String TABLE = "ROW";

  /** A placeholder for the statement context in generated code, which a stored expression lacks. */
  private static final ParameterExpression CONTEXT =
      Expressions.parameter(DataContext.class, "leafchain$context");

  private final StoredSql sql;
  private final Dialect dialect;
  private final JavaTypeFactory types;
  private final RelDataType rowType;

  /** Creates a compiler for {@code sql}, which may reference {@code columns}. */
  public ExpressionCompiler(StoredSql sql, List<Column> columns) {
    this.sql = sql;
    this.dialect = Dialect.of(sql);
    this.types = dialect.createTypeFactory();
    this.rowType = TableDefinition.toRowType(columns, types);
  }

  /** Converts the expression. Its input references are indexes into the column list. */
  public RexNode toRex() {
    CalciteSchema schema = CalciteSchema.createRootSchema(false, false);
    schema.add(
        TABLE,
        new AbstractTable() {
          @Override
          public RelDataType getRowType(RelDataTypeFactory unused) {
            return rowType;
          }
        });
    CalciteCatalogReader catalog = new CalciteCatalogReader(schema, List.of(), types, dialect);
    SqlValidator validator =
        new DialectValidator(
            dialect.fun(SqlOperatorTable.class, SqlStdOperatorTable.instance()),
            catalog,
            types,
            SqlValidator.Config.DEFAULT
                .withConformance(dialect.conformance())
                .withIdentifierExpansion(true));
    HepPlanner planner = new HepPlanner(HepProgram.builder().build());
    RelOptCluster cluster = RelOptCluster.create(planner, new StrictRexBuilder(types));
    SqlParserPos start = SqlParserPos.ZERO;
    SqlSelect select =
        new SqlSelect(
            start,
            null,
            SqlNodeList.of(parse()),
            new SqlIdentifier(TABLE, start),
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null);
    SqlNode validatedQuery = validator.validate(select);
    if (validator.getSelectScope(select) instanceof AggregatingScope) {
      throw createRejection("it uses more than one row");
    }
    RelNode rel =
        new SqlToRelConverter(
                (type, query, path, view) -> {
                  throw createRejection("it uses a view");
                },
                validator,
                catalog,
                cluster,
                DialectOperators.CONVERTLETS,
                SqlToRelConverter.config())
            .convertQuery(validatedQuery, false, true)
            .project();
    return rel instanceof Project project
        ? project.getProjects().get(0)
        : RexInputRef.of(0, rowType);
  }

  /**
   * Compiles {@code source}, the default of {@code column}, to a value that is assignable to it.
   */
  public static RexNode compileDefault(Column column, StoredSql source) {
    ExpressionCompiler compiler = new ExpressionCompiler(source, List.of(column));
    RexNode value = compiler.toRex();
    if (RexUtil.containsInputRef(value)) {
      throw compiler.createRejection("a default cannot use a column");
    }
    StrictRexBuilder builder = new StrictRexBuilder(compiler.types);
    RelDataType widenedType =
        requireNonNull(ColumnType.fromRelType(column.type().toRelType(compiler.types)))
            .toRelType(compiler.types);
    if (!SqlTypeUtil.canCastFrom(widenedType, value.getType(), true)) {
      throw compiler.createRejection("its type is not " + column.type());
    }
    return builder.makeCast(builder.copyNullability(value, widenedType), value);
  }

  /**
   * Throws unless {@code source} is assignable to {@code column}. A nondeterministic default, such
   * as the time, is not evaluated.
   */
  public static void checkDefault(Column column, StoredSql source) {
    RexNode value = compileDefault(column, source);
    if (value instanceof RexLiteral literal) {
      column.coerceValue(Conversions.getLiteralValue(literal));
    } else if (findNondeterministicOperator(value) == null) {
      column.coerceValue(
          new ExpressionCompiler(source, List.of(column))
              .compileFunction(value)
              .apply(new Object[1]));
    }
  }

  /**
   * Returns a nondeterministic or dynamic operator in {@code expression}, or null if it has none.
   */
  static @Nullable SqlOperator findNondeterministicOperator(RexNode expression) {
    if (!(expression instanceof RexCall call)) {
      return null;
    }
    SqlOperator operator = call.getOperator();
    return !operator.isDeterministic() || operator.isDynamicFunction()
        ? operator
        : call.getOperands().stream()
            .map(ExpressionCompiler::findNondeterministicOperator)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
  }

  /** The expression's syntax tree. */
  public SqlNode parse() {
    SqlNode expression;
    try {
      expression = SqlParser.create(sql.text(), dialect.createParserConfig()).parseExpression();
    } catch (SqlParseException e) {
      throw new UncheckedSqlException(
          UncheckedSqlException.SYNTAX,
          "Cannot read the expression "
              + sql.text()
              + ": "
              + String.valueOf(e.getMessage()).lines().findFirst().orElse(""),
          e);
    }
    expression.accept(
        new SqlShuttle() {
          @Override
          public SqlNode visit(SqlDynamicParam parameter) {
            throw createRejection("it has a parameter");
          }

          @Override
          public @Nullable SqlNode visit(SqlCall call) {
            if (call.isA(SqlKind.QUERY) || call.getKind() == SqlKind.OVER) {
              throw createRejection("it uses more than one row");
            }
            return super.visit(call);
          }
        });
    return expression;
  }

  /** Generates the code of {@code expression}, for a row that has each column at its position. */
  Function<@Nullable Object[], @Nullable Object> compileFunction(RexNode expression) {
    RexProgramBuilder program = new RexProgramBuilder(rowType, new RexBuilder(types));
    program.addProject(expression.accept(new FloatingEquality(new RexBuilder(types))), null);
    ParameterExpression row = Expressions.parameter(Object.class, "row");
    PhysType format = PhysTypeImpl.of(types, rowType, JavaRowFormat.ARRAY, false);
    BlockBuilder body = new BlockBuilder();

    List<Expression> value =
        RexToLixTranslator.translateProjects(
            program.getProgram(),
            types,
            dialect.conformance(),
            body,
            null,
            null,
            CONTEXT,
            new RexToLixTranslator.InputGetterImpl(
                Expressions.convert_(row, Object[].class), format),
            null,
            LiteralSafeImplementors.INSTANCE);
    body.add(Expressions.return_(null, Expressions.box(value.get(0))));
    // As a member of a class, so that Calcite makes fields of constants such as compiled patterns.
    Expression function =
        Expressions.new_(
            Function.class,
            List.of(),
            Expressions.methodDecl(
                Modifier.PUBLIC, Object.class, "apply", List.of(row), body.toBlock()));
    String code =
        Expressions.toString(
            new BlockBuilder().append(Expressions.newArrayInit(Object.class, function)).toBlock());
    if (code.contains(CONTEXT.name)) {
      throw createRejection("its value depends on the connection, such as on its time zone");
    }
    return instantiate(code);
  }

  @SuppressWarnings("unchecked") // compileFunction generated it over an array
  private static Function<@Nullable Object[], @Nullable Object> instantiate(String code) {
    RexExecutable factory = new RexExecutable("public Object apply(Object unused) " + code, code);
    Object[] instances = requireNonNull(factory.getFunction().apply(DataContexts.EMPTY));
    return (Function<@Nullable Object[], @Nullable Object>) instances[0];
  }

  UncheckedSqlException createRejection(String reason) {
    return new UncheckedSqlException(
        UncheckedSqlException.SYNTAX,
        "Cannot store the expression " + sql.text() + ", because " + reason);
  }
}
