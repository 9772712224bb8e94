package io.leafchain.calcite.model;

import java.util.Map;

/**
 * SQL text that is stored in the catalog, with the connection properties that determine its
 * semantics, such as identifier quoting.
 */
public record StoredSql(String text, Map<String, String> settings) {}
