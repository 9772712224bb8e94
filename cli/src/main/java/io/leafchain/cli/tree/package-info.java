/** {@code leafchain tree}: draws and measures the four kinds of tree. Not an API. */
@NullMarked
package io.leafchain.cli.tree;

import org.jspecify.annotations.NullMarked;
