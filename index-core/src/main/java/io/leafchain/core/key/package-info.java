/** Keys: typed values encoded so that unsigned byte order is their order, and ranges of keys. */
@NullMarked
package io.leafchain.core.key;

import org.jspecify.annotations.NullMarked;
