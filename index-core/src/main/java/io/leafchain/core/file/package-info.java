/**
 * Named trees in one crash-safe file. {@code docs/file-format.md} gives the format and argues why a
 * commit is atomic.
 */
@NullMarked
package io.leafchain.core.file;

import org.jspecify.annotations.NullMarked;
