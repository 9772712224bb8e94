package io.leafchain.calcite.prepare;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.dialect.DialectOperators;
import io.leafchain.calcite.dialect.StrictRexBuilder;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.optimizer.BoundedPlanner;
import io.leafchain.calcite.optimizer.StatementOptimizer;
import io.leafchain.calcite.rel.IndexedTable;
import io.leafchain.calcite.store.Cancellation;
import io.leafchain.calcite.store.Database;
import io.leafchain.calcite.subquery.CompiledSubquery;
import io.leafchain.calcite.subquery.SubqueryConverter;
import io.leafchain.calcite.subquery.SubqueryRegistry;
import java.lang.reflect.Type;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.plan.Context;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptCostFactory;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.prepare.CalcitePrepareImpl;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelRoot;
import org.apache.calcite.rel.core.TableModify;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.runtime.Bindable;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.fun.SqlInOperator;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.parser.impl.SqlParserImpl;
import org.apache.calcite.sql.validate.ProcedureNamespace;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorTable;
import org.apache.calcite.sql2rel.SqlRexConvertletTable;
import org.apache.calcite.sql2rel.SqlToRelConverter;
import org.apache.calcite.tools.Program;
import org.jspecify.annotations.Nullable;

/** Calcite's compiler of one statement, with the customizations of the Leafchain driver. */
final class StatementCompiler extends CalcitePrepareImpl {

  private final Database database;
  private final @Nullable List<Parameter.@Nullable BoundType> boundTypes;
  private @Nullable StatementValidator validator;
  private boolean readsOnlyLocalTables = true;
  private boolean usesDirectInsert;
  private boolean keepInLists = true;
  private boolean hasLongInList;
  private @Nullable TableDefinition targetTable;
  private boolean implemented;
  private final Cancellation cancellation;
  private final Map<Integer, CompiledSubquery> subqueries = new HashMap<>();
  private @Nullable Compilation compilation;

  /**
   * Creates a compiler for parameters of {@code boundTypes}, or of inferred types if that is null.
   */
  StatementCompiler(
      Database database,
      @Nullable List<Parameter.@Nullable BoundType> boundTypes,
      Cancellation cancellation) {
    this.cancellation = cancellation;
    this.database = database;
    this.boundTypes = boundTypes;
  }

  /**
   * Calcite converts a long IN list to a join, which loses the order and the counts of a seek. So a
   * list is first kept as a condition. If it is not pushed into a Leafchain scan, it would become a
   * chain of comparisons in generated code, so compile again with {@code keepInLists = false}.
   */
  CalciteSignature<Object> prepare(Context context, String sql) {
    CalcitePrepare.Dummy.push(context);
    try {
      CalciteSignature<Object> signature;
      try {
        signature = prepareSql(context, Query.of(sql), Object[].class, -1);
      } catch (LongListFinder.ListLeftOver _) {
        keepInLists = false;
        signature = prepareSql(context, Query.of(sql), Object[].class, -1);
      }
      if (implemented) {
        requireNonNull(compilation).compileSubqueries(signature.internalParameters);
      }
      return signature;
    } catch (IllegalStateException e) {
      // Calcite reports a failure of code generation with the plan as its message.
      throw e.getSuppressed().length == 0
          ? e
          : new UncheckedSqlException(
              UncheckedSqlException.UNSUPPORTED,
              "Calcite cannot generate code for the statement: "
                  + e.getSuppressed()[0].getMessage(),
              e);
    } catch (StackOverflowError e) {
      throw new UncheckedSqlException(
          UncheckedSqlException.TOO_COMPLEX, "The statement is too deeply nested to compile");
    } catch (AssertionError e) {
      throw new UncheckedSqlException(
          UncheckedSqlException.GENERAL,
          "Calcite cannot compile the statement: " + e.getMessage(),
          e);
    } finally {
      CalcitePrepare.Dummy.pop(context);
    }
  }

  /** Returns the subqueries that the statement calls, by their numbers. */
  Map<Integer, CompiledSubquery> getSubqueries() {
    return Map.copyOf(subqueries);
  }

  /** Whether the statement was made runnable, and not just explained. */
  boolean isImplemented() {
    return implemented;
  }

  /** The table of this database that the statement changes, if there is one. */
  @Nullable TableDefinition getTargetTable() {
    return targetTable;
  }

  boolean readsOnlyLocalTables() {
    return readsOnlyLocalTables;
  }

  /** Whether the statement is an INSERT, UPDATE or DELETE, even if it failed to compile. */
  boolean isDml() {
    return validator != null && validator.dml;
  }

  /** Whether the statement became a {@link DirectInsert}. */
  boolean isDirectInsert() {
    return usesDirectInsert;
  }

  /** The statement's parameters. If it failed to compile, their types may be missing. */
  List<Parameter> getParameters() {
    return validator == null ? List.of() : validator.getParameters();
  }

  @Override
  protected SqlRexConvertletTable createConvertletTable() {
    return DialectOperators.CONVERTLETS;
  }

  @Override
  protected SqlParser createParser(String sql, SqlParser.Config config) {
    boolean needsLargeStack =
        sql.length() >= LargeStackParser.MIN_LENGTH
            && config.parserFactory().equals(SqlParserImpl.FACTORY);
    return super.createParser(
        sql,
        needsLargeStack
            ? config.withParserFactory(_ -> new LargeStackParser(sql, cancellation))
            : config);
  }

  @Override
  protected RelOptPlanner createPlanner(
      Context context,
      org.apache.calcite.plan.@Nullable Context externalContext,
      @Nullable RelOptCostFactory costFactory) {
    return new BoundedPlanner(context.config(), cancellation);
  }

  @Override
  protected CalcitePreparingStmt getPreparingStmt(
      Context context, Type elementType, CalciteCatalogReader catalog, RelOptPlanner planner) {

    JavaTypeFactory types = context.getTypeFactory();
    RelOptCluster cluster =
        createCluster(
            planner,
            boundTypes == null
                ? new StrictRexBuilder(types, cancellation::throwIfCanceled)
                : new SubMillisecondRexBuilder(types, cancellation::throwIfCanceled, boundTypes));
    validator = null;
    compilation = new Compilation(context, catalog, cluster);
    return compilation;
  }

  private final class Compilation extends CalcitePreparingStmt {
    private final RelOptCluster cluster;
    private final SubqueryRegistry registry;
    private final StatementOptimizer optimizer;
    private @Nullable DirectInsert directInsert;
    private boolean explaining;

    Compilation(Context context, CalciteCatalogReader catalog, RelOptCluster cluster) {
      super(
          StatementCompiler.this,
          context,
          catalog,
          context.getTypeFactory(),
          context.getRootSchema(),
          EnumerableRel.Prefer.ARRAY,
          cluster,
          EnumerableConvention.INSTANCE,
          createConvertletTable());
      this.cluster = cluster;
      this.registry = new SubqueryRegistry(cluster.getRexBuilder());
      this.optimizer =
          new StatementOptimizer(
              cluster,
              registry,
              plan -> ParameterList.replaceLongLists(plan, LongListFinder.LONG_LIST),
              this::checkLongLists);
    }

    private void checkLongLists(RelNode physicalPlan) {
      if (keepInLists && hasLongInList) {
        new LongListFinder().search(physicalPlan);
      }
    }

    void compileSubqueries(Map<String, Object> stashed) {
      optimizer
          .getSubqueryPlans()
          .forEach((number, plan) -> {
            cancellation.throwIfCanceled();
            subqueries.put(
                number,
                CompiledSubquery.compile(registry.getSubquery(number), finishPlan(plan), stashed));
          });
    }

    @Override
    protected Program getProgram() {
      return optimizer;
    }

    /** The optimizer trims the fields, after it has rewritten subqueries. */
    @Override
    protected RelRoot trimUnusedFields(RelRoot root) {
      return root;
    }

    @Override
    protected SqlValidator createSqlValidator(
        CatalogReader catalog, UnaryOperator<SqlValidator.Config> transform) {
      SqlValidator calciteValidator = super.createSqlValidator(catalog, transform);
      // The first validator is for the statement. Later ones are for its views.
      Validator newValidator =
          new Validator(calciteValidator, (CalciteCatalogReader) catalog, context.getTypeFactory());
      validator = Objects.requireNonNullElse(validator, newValidator);
      return newValidator;
    }

    @Override
    protected SqlToRelConverter getSqlToRelConverter(
        SqlValidator sqlValidator, CatalogReader catalog, SqlToRelConverter.Config config) {
      explaining |= config.isExplain();
      return new SubqueryConverter(
          this,
          sqlValidator,
          catalog,
          cluster,
          keepInLists ? config.withInSubQueryThreshold(Integer.MAX_VALUE) : config,
          registry);
    }

    @Override
    protected RelRoot optimize(
        RelRoot root, List<Materialization> views, List<CalciteSchema.LatticeEntry> lattices) {
      if (root.rel instanceof TableModify modify) {
        IndexedTable table = modify.getTable().unwrap(IndexedTable.class);
        if (table != null && table.schema.database.equals(database)) {
          targetTable = table.definition;
          directInsert = explaining ? null : DirectInsert.of(table, modify);
        }
      }
      usesDirectInsert = directInsert != null;
      if (usesDirectInsert) {
        return root;
      }
      RelRoot optimized = super.optimize(root, views, lattices);
      return explaining
          ? optimized.withRel(
              ExplainNode.addSubqueries(optimized.rel, optimizer.getSubqueryPlans(), registry))
          : optimized;
    }

    @Override
    protected PreparedResult implement(RelRoot root) {
      implemented = true;
      DirectInsert insert = directInsert;
      if (insert == null) {
        return super.implement(root.withRel(finishPlan(root.rel)));
      }
      return new PreparedResultImpl(
          root.rel.getRowType(),
          requireNonNull(parameterRowType),
          requireNonNull(fieldOrigins),
          List.of(),
          root.rel,
          TableModify.Operation.INSERT,
          true) {
        @Override
        public String getCode() {
          return "";
        }

        @Override
        public Bindable<?> getBindable(Meta.CursorFactory cursors) {
          return insert;
        }

        @Override
        public Type getElementType() {
          return Long.class;
        }
      };
    }
  }

  private static RelNode finishPlan(RelNode physicalPlan) {
    RelNode plan = new ExpressionCorrections(physicalPlan);
    CancellationCheck.addChecksBelow(plan);
    return plan;
  }

  private final class Validator extends StatementValidator {
    Validator(SqlValidator calciteValidator, CalciteCatalogReader catalog, JavaTypeFactory types) {
      super(calciteValidator, catalog, types, boundTypes);
    }

    @Override
    protected void validateNamespace(SqlValidatorNamespace namespace, RelDataType targetRowType) {
      super.validateNamespace(namespace, targetRowType);
      SqlValidatorTable table = namespace.getTable();
      IndexedTable indexedTable = table == null ? null : table.unwrap(IndexedTable.class);
      readsOnlyLocalTables &=
          indexedTable != null
              ? indexedTable.schema.database.equals(database)
              : table == null && !(namespace instanceof ProcedureNamespace);
    }

    @Override
    public void validateCall(SqlCall call, SqlValidatorScope scope) {
      cancellation.throwIfCanceled();
      if (call.getOperator() instanceof SqlInOperator
          && call.operand(1) instanceof SqlNodeList list) {
        hasLongInList |= list.size() >= LongListFinder.LONG_LIST;
      }
      super.validateCall(call, scope);
    }
  }
}
