/**
 * Heap limits of the core and both adapters. Internal: not part of the API, and may change in any
 * release.
 */
@NullMarked
package io.leafchain.core.memory;

import org.jspecify.annotations.NullMarked;
