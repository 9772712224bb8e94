/**
 * {@code leafchain compare} and {@code demo}: takes the same queries through loading, measuring,
 * advising and reporting, which are the packages below this one. Internal to the command, not an
 * API.
 */
@NullMarked
package io.leafchain.cli.compare;

import org.jspecify.annotations.NullMarked;
