/** The production tree: a counted B+Tree over byte-string keys, with doubly chained leaves. */
@NullMarked
package io.leafchain.core.tree;

import org.jspecify.annotations.NullMarked;
