/** Evaluates window functions. Internal to the adapter, not an API. */
@NullMarked
package io.leafchain.calcite.window;

import org.jspecify.annotations.NullMarked;
