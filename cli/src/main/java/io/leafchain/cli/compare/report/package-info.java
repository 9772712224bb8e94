/** The results of a comparison, as records, text and HTML. Internal to the command, not an API. */
@NullMarked
package io.leafchain.cli.compare.report;

import org.jspecify.annotations.NullMarked;
