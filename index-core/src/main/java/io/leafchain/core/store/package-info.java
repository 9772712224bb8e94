/** Page stores: on the heap, or in a bounded cache over slower storage. */
@NullMarked
package io.leafchain.core.store;

import org.jspecify.annotations.NullMarked;
