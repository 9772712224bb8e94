/**
 * Textbook trees, written for readability: the baseline for the production tree. They are on the
 * heap and are not thread-safe.
 */
@NullMarked
package io.leafchain.core.reference;

import org.jspecify.annotations.NullMarked;
