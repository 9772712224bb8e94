/**
 * The Calcite binding of {@link io.leafchain.core.plan}: translates Calcite's expressions to a scan
 * request, converts sargable predicates to key ranges, and reads entries. Internal to the adapter,
 * not an API.
 */
@NullMarked
package io.leafchain.calcite.path;

import org.jspecify.annotations.NullMarked;
