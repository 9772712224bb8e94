package io.leafchain.core.plan.spec;

/**
 * A column of a key or of a requested order, with its direction.
 *
 * @param columnId the host's id for the column or expression
 * @param nullsFirst whether NULLs come first in a forward scan
 * @param nullable whether it can be NULL, which a key encodes as one byte: 00 or FF
 */
public record KeyPart(int columnId, boolean descending, boolean nullsFirst, boolean nullable) {
  /** Whether the value at offset {@code start} in {@code key} is NULL. */
  public boolean isNullAt(byte[] key, int start) {
    return nullable && (key[start] == 0 || key[start] == -1);
  }
}
