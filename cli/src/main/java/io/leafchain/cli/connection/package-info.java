/**
 * Opens either engine by its URL, and formats its errors.
 *
 * <p>Internal: not part of the API, and may change in any release.
 */
@NullMarked
package io.leafchain.cli.connection;

import org.jspecify.annotations.NullMarked;
