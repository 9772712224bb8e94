/**
 * End-to-end workloads in plain JDBC: order entry, TPC-H and startup. They are independent of the
 * engine and of the timing method. Internal.
 */
@NullMarked
package io.leafchain.bench.workload;

import org.jspecify.annotations.NullMarked;
