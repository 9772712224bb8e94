package io.leafchain.calcite.prepare;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.store.Cancellation;
import io.leafchain.calcite.store.Catalog;
import io.leafchain.calcite.store.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.calcite.avatica.AvaticaParameter;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.runtime.CalciteContextException;
import org.jspecify.annotations.Nullable;

/**
 * One SQL text, compiled against one catalog: a plan for the inferred types of its parameters, and
 * further plans as values of other types are bound. Any number of connections may share it.
 */
public final class PreparedSql {
  /** Marks a parameter with no bound value. */
  public static final Object UNBOUND = new Object();

  private static final int MAX_PLANS = 32;

  /** The statement's parameters and result columns, as far as they are known before binding. */
  public final Meta.Signature signature;

  public final Catalog catalog;

  /** Whether a cache may keep this. */
  final boolean cacheable;

  private final String sql;
  private final List<String> schema;
  private final List<Parameter> parameters;
  private final @Nullable Class<?>[] passThroughClasses;
  private final boolean directInsert;

  /** Null if Calcite cannot validate the statement without the types of the bound values. */
  private volatile @Nullable CompiledStatement inferredTypesPlan;

  private final Map<List<Parameter.@Nullable BoundType>, CompiledStatement> plansByBoundTypes =
      new ConcurrentHashMap<>();

  PreparedSql(
      SessionCompiler sessionCompiler, String sql, Snapshot snapshot, Cancellation cancellation) {
    this.sql = sql;
    this.catalog = snapshot.catalog;
    DialectContext context = sessionCompiler.createContext();
    this.schema = context.schema();
    StatementCompiler compiler =
        new StatementCompiler(sessionCompiler.session.database, null, cancellation);
    CompiledStatement plan = null;
    try {
      plan = new CompiledStatement(compiler, context, sql, snapshot);
    } catch (CalciteContextException e) {
      if (compiler.getParameters().isEmpty() || !isTypeError(e)) {
        throw e;
      }
    }
    this.inferredTypesPlan = plan;
    this.parameters =
        plan != null
            ? compiler.getParameters()
            : compiler.getParameters().stream().map(Parameter::withoutInferredType).toList();
    this.signature =
        plan != null ? plan.signature : createUntypedSignature(sql, parameters, compiler.isDml());
    this.passThroughClasses =
        parameters.stream().map(Parameter::getPassThroughClass).toArray(Class<?>[]::new);
    this.directInsert = compiler.isDirectInsert();
    // An INSERT of literals is seldom repeated, and would evict statements that are.
    this.cacheable =
        plan != null
            && !plan.explainOnly
            && compiler.readsOnlyLocalTables()
            && !(directInsert && parameters.isEmpty());
  }

  /** The errors of Calcite's validator differ only in their message. */
  private static boolean isTypeError(CalciteContextException e) {
    return String.valueOf(e.getMessage())
        .matches(
            "(?s).*(Cannot apply|Illegal use of dynamic|Illegal mixing|Cannot infer|No match found for function signature .*<CHARACTER>|must be of the same type|compatible types).*");
  }

  private static Meta.Signature createUntypedSignature(
      String sql, List<Parameter> parameters, boolean update) {
    List<AvaticaParameter> avaticaParameters =
        parameters.stream()
            .map(p ->
                new AvaticaParameter(
                    false, 0, 0, java.sql.Types.OTHER, "ANY", Object.class.getName(), p.name()))
            .toList();
    return Meta.Signature.create(
        List.of(),
        sql,
        avaticaParameters,
        Meta.CursorFactory.OBJECT,
        update ? Meta.StatementType.IS_DML : Meta.StatementType.SELECT);
  }

  /** Whether the statement may read tables, and so needs a snapshot to check its plan against. */
  public boolean scansTables() {
    return !directInsert;
  }

  /** Whether it changes a table outside the connection's database. */
  public boolean writesExternalTable() {
    CompiledStatement plan = inferredTypesPlan;
    return plan != null && plan.writesExternalTable;
  }

  public boolean isValidFor(Catalog currentCatalog) {
    return catalog.equals(currentCatalog);
  }

  /**
   * Finds or compiles the plan for {@code boundValues}, and converts them into {@code values}.
   *
   * @param snapshot the snapshot that the plan will read, or null if it reads no table
   */
  public CompiledStatement bindParameters(
      SessionCompiler sessionCompiler,
      @Nullable Snapshot snapshot,
      @Nullable Object[] boundValues,
      @Nullable Object[] values,
      Cancellation cancellation) {
    CompiledStatement plan = inferredTypesPlan;
    boolean typesMatch = plan != null;
    boolean allPassThrough = true;
    for (int i = 0; i < parameters.size(); i++) {
      Object value = i < boundValues.length ? boundValues[i] : UNBOUND;
      if (value != null && value.getClass() == passThroughClasses[i]) {
        values[i] = value; // the usual case, with nothing to check or convert
      } else if (UNBOUND.equals(value)) {
        checkUnboundAllowed(plan, i, boundValues.length == 0);
      } else {
        values[i] = parameters.get(i).coerceToContext(value);
        typesMatch &= parameters.get(i).matchesInferredType(values[i]);
        allPassThrough = false;
      }
    }
    if (plan == null || !typesMatch) {
      return bindWithExplicitTypes(sessionCompiler, snapshot, values, cancellation);
    }
    // A direct insert leaves the conversion to each column, whose errors name the column.
    for (int i = 0; !allPassThrough && !directInsert && i < parameters.size(); i++) {
      Object value = values[i];
      values[i] =
          value == null
              ? null
              : parameters.get(i).convertValue(value, parameters.get(i).inferredType());
    }
    if (snapshot != null && !plan.isValidFor(snapshot)) {
      plan = sessionCompiler.compile(sql, null, snapshot, schema, cancellation);
      inferredTypesPlan = plan;
    }
    return plan;
  }

  private void checkUnboundAllowed(
      @Nullable CompiledStatement plan, int index, boolean plainStatement) {
    if (plan == null || !plan.explainOnly) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNBOUND_PARAMETER,
          plainStatement
              ? "Only a prepared statement can have parameters"
              : "No value is bound to " + parameters.get(index).name());
    }
  }

  private CompiledStatement bindWithExplicitTypes(
      SessionCompiler sessionCompiler,
      @Nullable Snapshot snapshot,
      @Nullable Object[] values,
      Cancellation cancellation) {
    List<Parameter.@Nullable BoundType> boundTypes = new ArrayList<>(parameters.size());
    for (int i = 0; i < parameters.size(); i++) {
      Object value = values[i];
      Parameter.BoundType boundType = parameters.get(i).deriveBoundType(value);
      boundTypes.add(boundType);
      values[i] =
          value == null
              ? null
              : parameters.get(i).convertValue(value, boundType == null ? null : boundType.type());
    }
    CompiledStatement plan = plansByBoundTypes.get(boundTypes);
    if (plan == null || !plan.isValidFor(requireNonNull(snapshot))) {
      plan =
          sessionCompiler.compile(sql, boundTypes, requireNonNull(snapshot), schema, cancellation);
      if (plansByBoundTypes.size() >= MAX_PLANS) {
        plansByBoundTypes.clear();
      }
      plansByBoundTypes.put(boundTypes, plan);
    }
    return plan;
  }
}
