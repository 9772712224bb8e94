package io.leafchain.bench;

import static io.leafchain.bench.Engine.CALCITE_JDBC;
import static io.leafchain.bench.Engine.H2;
import static io.leafchain.bench.Engine.HSQLDB;
import static io.leafchain.bench.Engine.LEAFCHAIN_CALCITE;
import static io.leafchain.bench.Engine.LEAFCHAIN_H2;
import static io.leafchain.bench.Engine.LEAFCHAIN_HALF_CACHE;
import static io.leafchain.bench.Engine.SQLITE;

import java.util.EnumSet;
import java.util.List;
import java.util.Locale;

/** One table of measurements: the same workloads on each of several targets. */
enum Suite {
  ORDERS("Order entry in memory", 1, 0, 0, 2),
  ORDERS_FILE("Order entry on file, 32 MB of cache", 1, 32, 0, 2),
  ORDERS_FOUR("Order entry in memory, four connections", 1, 0, 0, 2),
  ORDERS_FOUR_FILE("Order entry on file, four connections", 1, 32, 0, 2),
  TPCH("TPC-H in memory", 180_000, 0, 0, 2),
  TPCH_FILE("TPC-H on file, 32 MB of cache", 180_000, 32, 0, 2),
  SHORT_RUN("Open a file, run 100 statements, close it", 1, 32, 0, 2),
  MEMORY("H2 in memory", 1_000_000, 0, 3, 4),
  FILE("H2 on file, 32 MB of cache", 1_000_000, 32, 1, 4),
  FILE_CACHED("H2 on file, 1 GB of cache", 1_000_000, 1024, 1, 4),
  SMALL("H2 in memory, a small table", 1000, 0, 100, 4),
  LARGE("H2 in memory, a large table", 10_000_000, 0, 1, 9),
  CALCITE("Calcite in memory", 1_000_000, 0, 1, 4),
  SHAPES("Query shapes in memory", 500_000, 0, 0, 2),
  SHAPES_FILE("Query shapes on file, 32 MB of cache", 500_000, 32, 0, 2),
  SHAPES_FILE_CACHED("Query shapes on file, 512 MB of cache", 500_000, 512, 0, 3),
  CORE_LONG("The core, long keys", 5_000_000, 0, 0, 6),
  CORE_TEXT("The core, text keys", 5_000_000, 0, 0, 3);

  /** A column of ratios: the speedup of {@code candidate} over the best of {@code baselines}. */
  record RatioColumn(String title, Enum<?> candidate, List<? extends Enum<?>> baselines) {}

  final String title;

  /**
   * The number of rows or keys, of warehouses for order entry, or approximately of line items for
   * TPC-H.
   */
  final int defaultSize;

  /** Each target's cache size, or 0 for an in-memory database. */
  final int cacheMegabytes;

  /** The number of timed index builds. */
  final int indexBuildRounds;

  final int heapGigabytes;

  Suite(
      String title, int defaultSize, int cacheMegabytes, int indexBuildRounds, int heapGigabytes) {
    this.title = title;
    this.defaultSize = defaultSize;
    this.cacheMegabytes = cacheMegabytes;
    this.indexBuildRounds = indexBuildRounds;
    this.heapGigabytes = heapGigabytes;
  }

  boolean isEndToEnd() {
    return isOrderEntry() || isTpch() || this == SHORT_RUN;
  }

  boolean isOrderEntry() {
    return this == ORDERS || this == ORDERS_FILE || this == ORDERS_FOUR || this == ORDERS_FOUR_FILE;
  }

  boolean isTpch() {
    return this == TPCH || this == TPCH_FILE;
  }

  static double getTpchScaleFactor(int lineItemCount) {
    return lineItemCount / 6e6;
  }

  String formatSize(int dataSize) {
    if (isTpch()) {
      return "scale " + (float) getTpchScaleFactor(dataSize);
    } else if (isEndToEnd()) {
      return dataSize + (dataSize == 1 ? " warehouse" : " warehouses");
    }
    return String.format(Locale.ROOT, "%,d %s", dataSize, isCore() ? "keys" : "rows");
  }

  boolean isCore() {
    return this == CORE_LONG || this == CORE_TEXT;
  }

  boolean isQueryPatterns() {
    return this == SHAPES || this == SHAPES_FILE || this == SHAPES_FILE_CACHED;
  }

  /** For the core, the baseline is the best of the other maps on the JVM. */
  List<RatioColumn> getRatioColumns() {
    if (isEndToEnd()) {
      return List.of(
          new RatioColumn("To H2", LEAFCHAIN_H2, List.of(H2)),
          new RatioColumn("Half the cache, to H2", LEAFCHAIN_HALF_CACHE, List.of(H2)),
          new RatioColumn("To HSQLDB", LEAFCHAIN_H2, List.of(HSQLDB)),
          new RatioColumn("To SQLite", LEAFCHAIN_H2, List.of(SQLITE)));
    }
    if (isQueryPatterns()) {
      return List.of(
          new RatioColumn("Engine to SQLite", LEAFCHAIN_H2, List.of(SQLITE)),
          new RatioColumn("Driver to SQLite", LEAFCHAIN_CALCITE, List.of(SQLITE)),
          new RatioColumn("Engine to H2", LEAFCHAIN_H2, List.of(H2)));
    }
    List<? extends Enum<?>> baselines =
        isCore()
            ? List.copyOf(
                EnumSet.complementOf(
                    EnumSet.of(
                        MapImplementation.LEAFCHAIN,
                        MapImplementation.LEAFCHAIN_B_PLUS,
                        MapImplementation.LMDB)))
            : getTargets().subList(1, 2);
    return List.of(new RatioColumn("Ratio", getTargets().get(0), baselines));
  }

  String getTargetTitle(Enum<?> target) {
    if (isQueryPatterns() && (target == LEAFCHAIN_H2 || target == LEAFCHAIN_CALCITE)) {
      return target == LEAFCHAIN_H2 ? "H2 engine" : "Calcite driver";
    }
    return target instanceof MapImplementation implementation
        ? implementation.title
        : ((Engine) target).title;
  }

  /**
   * Returns whether {@code target} is interleaved with Leafchain. The others run afterwards,
   * because all JVMs together would not fit in memory.
   */
  boolean isInterleaved(Enum<?> target) {
    return switch (this) {
      case CORE_LONG ->
          List.of(
                  MapImplementation.LEAFCHAIN,
                  MapImplementation.LEAFCHAIN_B_PLUS,
                  MapImplementation.FASTUTIL)
              .contains(target);
      case CORE_TEXT, SHAPES, SHAPES_FILE, SHAPES_FILE_CACHED, SHORT_RUN -> true;
      default -> target != HSQLDB && target != SQLITE;
    };
  }

  /**
   * Returns the {@link Engine}s or {@link MapImplementation}s. Leafchain is first, and a single
   * JDBC baseline is second.
   */
  List<Enum<?>> getTargets() {
    return switch (this) {
      case ORDERS, ORDERS_FOUR, TPCH, SHORT_RUN, MEMORY ->
          List.of(LEAFCHAIN_H2, H2, HSQLDB, SQLITE);
      case ORDERS_FILE, ORDERS_FOUR_FILE, TPCH_FILE, FILE ->
          List.of(LEAFCHAIN_H2, H2, LEAFCHAIN_HALF_CACHE, HSQLDB, SQLITE);
      case FILE_CACHED, SMALL, LARGE -> List.of(LEAFCHAIN_H2, H2);
      case CALCITE -> List.of(LEAFCHAIN_CALCITE, CALCITE_JDBC, H2);
      case SHAPES, SHAPES_FILE, SHAPES_FILE_CACHED ->
          List.of(LEAFCHAIN_H2, LEAFCHAIN_CALCITE, H2, SQLITE);
      case CORE_LONG -> List.of(MapImplementation.values());
      case CORE_TEXT ->
          List.copyOf(
              EnumSet.complementOf(
                  EnumSet.of(MapImplementation.FASTUTIL, MapImplementation.LEAFCHAIN_B_PLUS)));
    };
  }
}
