/** JMH benchmarks of Leafchain and its baselines, and the command that reports them as tables. */
@NullMarked
package io.leafchain.bench;

import org.jspecify.annotations.NullMarked;
