package io.leafchain.bench;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * The parameters of a measured JVM.
 *
 * @param dataSize the number of rows or keys, or of warehouses for order entry
 * @param multipleSizes whether other sizes are measured in the same run
 * @param workloadFilter a regular expression that selects the workloads
 * @param queryTimeout the timeout of a TPC-H query
 * @param dataDirectory the directory of TPC-H's generated files
 */
record Settings(
    Suite suite,
    int dataSize,
    boolean multipleSizes,
    String workloadFilter,
    boolean quick,
    int roundCount,
    Duration queryTimeout,
    Path dataDirectory) {
  static Settings parse(List<String> arguments) {
    return new Settings(
        Suite.valueOf(arguments.get(0)),
        Integer.parseInt(arguments.get(1)),
        Boolean.parseBoolean(arguments.get(2)),
        arguments.get(3),
        Boolean.parseBoolean(arguments.get(4)),
        Integer.parseInt(arguments.get(5)),
        Duration.parse(arguments.get(6)),
        Path.of(arguments.get(7)));
  }

  List<String> toArguments() {
    return List.of(
        suite.name(),
        "" + dataSize,
        "" + multipleSizes,
        workloadFilter,
        "" + quick,
        "" + roundCount,
        "" + queryTimeout,
        "" + dataDirectory);
  }

  int getHeapGigabytes() {
    return suite.heapGigabytes + (suite.isOrderEntry() ? 2 * (dataSize - 1) / 3 : 0);
  }
}
