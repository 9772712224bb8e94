package io.leafchain.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.bench.workload.Loader;
import io.leafchain.bench.workload.OrderEntry;
import io.leafchain.bench.workload.TpccTerminal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** All benchmark targets return equal results. Nothing is timed. */
class ResultEquivalenceTest {
  @TempDir Path directory;

  @Test
  void enginesReturnEqualResultsForItemQueries() throws Exception {
    List<List<Long>> digestsByEngine = new ArrayList<>();
    for (Engine engine : Engine.values()) {
      try (ItemDatabase database =
          new ItemDatabase(engine, Files.createDirectory(directory.resolve(engine.name())), 0)) {
        database.insertRows(2000);
        database.createIndexes();
        database.prepareForReading();
        List<Long> digests = new ArrayList<>();
        for (Query query : EnumSet.range(Query.POINT_LONG, Query.FEW_VALUES)) {
          digests.add(database.computeResultDigest(query));
        }
        digestsByEngine.add(digests);
      }
    }
    assertThat(digestsByEngine).containsOnly(digestsByEngine.get(0));
    assertThat(digestsByEngine.get(0)).doesNotContain(0L);
  }

  @Test
  void enginesReturnEqualResultsForQueryPatterns() throws Exception {
    int rowCount = 3000;
    List<QueryPattern> patterns = List.of(QueryPattern.values());
    List<Map<QueryPattern, Long>> digestsByEngine = new ArrayList<>();
    for (Enum<?> engine : Suite.SHAPES.getTargets()) {
      Path engineDirectory = Files.createDirectory(directory.resolve(engine.name()));
      Map<QueryPattern, Long> digests = new EnumMap<>(QueryPattern.class);
      try (Connection connection =
          QueryPatternBenchmark.loadTables(
              (Engine) engine, engineDirectory, 1, patterns, rowCount)) {
        for (PreparedQueryPattern query :
            QueryPatternBenchmark.prepareQueries(connection, patterns, rowCount)) {
          try (query) {
            digests.put(query.pattern, query.computeResultDigest());
          }
        }
      }
      digestsByEngine.add(digests);
    }
    digestsByEngine.forEach(digests -> assertThat(digestsByEngine.get(0)).isEqualTo(digests));
    digestsByEngine
        .get(0)
        .remove(QueryPattern.SALE_LIKE); // matches no buyer in a table of this size
    assertThat(digestsByEngine.get(0)).doesNotContainValue(0L);
  }

  @Test
  void sortedMapsReturnEqualResults() throws Exception {
    for (Suite suite : List.of(Suite.CORE_LONG, Suite.CORE_TEXT)) {
      List<Long> digests = new ArrayList<>();
      for (Enum<?> implementation : suite.getTargets()) {
        if (implementation
            != MapImplementation.LMDB) { // a native library, which only the benchmark may require
          SortedMapAdapter map =
              ((MapImplementation) implementation).createMap(directory, suite == Suite.CORE_TEXT);
          map.insertRange(0, 3000);
          map.deleteRange(0, 500);
          digests.add(SortedMapBenchmark.computeResultDigest(map, 2999));
        }
      }
      assertThat(digests).containsOnly(digests.get(0));
    }
  }

  @Test
  void enginesReturnEqualResultsForOrderEntry() throws Exception {
    OrderEntry database = new OrderEntry(2, 200, 30);
    List<List<Long>> digestsByEngine = new ArrayList<>();
    for (Enum<?> engine : Suite.ORDERS.getTargets()) {
      String url = ((Engine) engine).getApplicationUrl(directory.resolve(engine.name()), 0);
      try (Connection connection = DriverManager.getConnection(url)) {
        database.loadTables(new Loader(connection));
        long initialDigest = OrderEntry.computeTotalsDigest(connection);
        List<TpccTerminal> terminals = List.of(new TpccTerminal(database, connection, 0));
        WorkloadBenchmark.runTransactions(terminals, 150);
        assertThat(OrderEntry.computeTotalsDigest(connection)).isNotEqualTo(initialDigest);
        digestsByEngine.add(
            List.of(initialDigest, WorkloadBenchmark.computeResultDigest(terminals, connection)));
      }
    }
    assertThat(digestsByEngine).containsOnly(digestsByEngine.get(0));
  }
}
