/** Explains full table scans, and recommends indexes. Internal to the command, not an API. */
@NullMarked
package io.leafchain.cli.compare.advise;

import org.jspecify.annotations.NullMarked;
