/**
 * A tree as a typed {@link java.util.NavigableMap}, and the codecs that turn objects into bytes.
 */
@NullMarked
package io.leafchain.core.map;

import org.jspecify.annotations.NullMarked;
