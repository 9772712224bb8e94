package io.leafchain.calcite.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One tree of a table: the clustered one, which holds the rows, or a secondary index. A definition
 * has identity equality, so a plan can distinguish its index from a later one of the same name.
 */
public final class IndexDefinition {
  /** The constraint that an index enforces on its declared columns. */
  public enum Kind {
    /** The clustered tree of a table with no primary key. It declares no columns. */
    ROW_ID,
    PRIMARY_KEY,
    /** A UNIQUE constraint or a unique index. */
    UNIQUE,
    PLAIN
  }

  /**
   * One field of a key: a column, or an expression.
   *
   * @param column its position in the table, or -1 for an expression
   * @param nullsFirst whether NULLs come first in a forward scan
   */
  public record KeyPart(
      int column, @Nullable RowExpression expression, boolean descending, boolean nullsFirst) {}

  public final String name;
  public final Kind kind;
  public final List<KeyPart> keyParts;
  public final int rootId;

  /**
   * Why a stale expression index could not be rebuilt when the database was opened, or null. No
   * query reads such an index, and its table is read-only. This is not stored.
   */
  public final @Nullable String rebuildError;

  public IndexDefinition(String name, Kind kind, List<KeyPart> keyParts, int rootId) {
    this(name, kind, keyParts, rootId, null);
  }

  private IndexDefinition(
      String name, Kind kind, List<KeyPart> keyParts, int rootId, @Nullable String rebuildError) {
    this.rebuildError = rebuildError;
    this.name = name;
    this.kind = kind;
    this.keyParts = List.copyOf(keyParts);
    this.rootId = rootId;
  }

  public boolean isClustered() {
    return kind == Kind.ROW_ID || kind == Kind.PRIMARY_KEY;
  }

  public boolean isUnique() {
    return kind != Kind.PLAIN;
  }

  public IndexDefinition withRebuildError(String message) {
    return new IndexDefinition(name, kind, keyParts, rootId, message);
  }

  /** Whether any part is an expression that {@linkplain RowExpression#isStale is stale}. */
  public boolean isStale() {
    return keyParts.stream()
        .anyMatch(part -> part.expression() != null && part.expression().isStale());
  }
}
