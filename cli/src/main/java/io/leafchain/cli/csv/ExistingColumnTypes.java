package io.leafchain.cli.csv;

import java.util.Set;

/** The stored names of an existing table's text and non-text columns. */
public record ExistingColumnTypes(Set<String> textColumns, Set<String> nonTextColumns) {
  public static final ExistingColumnTypes NONE = new ExistingColumnTypes(Set.of(), Set.of());
}
