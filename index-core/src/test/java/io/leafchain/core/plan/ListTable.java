package io.leafchain.core.plan;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.cost.ScanContext;
import io.leafchain.core.plan.exec.AdaptiveScan;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.range.TreeKeyLookup;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.IndexPredicate.RangeKind;
import io.leafchain.core.plan.spec.KeyPart;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A minimal host for the planner: rows of nullable longs, whose first column is the row key. One
 * row in fifty is indexed but invisible, like another transaction's uncommitted row.
 */
final class ListTable {
  static final int ID = 0;

  /**
   * A sargable predicate with its operands. If {@code inexact}, its ranges include non-matching
   * keys.
   */
  record Comparison(int column, String operator, List<Long> values, boolean inexact) {
    boolean matchesValue(Long value) {
      if (operator.equals("NULL") || value == null) {
        return operator.equals("NULL") && value == null;
      }
      return switch (operator) {
        case "=", "IN" -> values.contains(value);
        case "<>" -> !values.contains(value);
        case "<" -> value < values.get(0);
        default -> value >= values.get(0);
      };
    }
  }

  final List<Long[]> rows;
  final List<IndexDescriptor> indexes = new ArrayList<>();
  private final List<BPlusTree> trees = new ArrayList<>();
  private final List<Comparison> comparisons = new ArrayList<>();

  /** Entries read since the last {@link #startScan}. */
  long entryReadCount;

  /** The value that {@link ScanContext#isOrderInsensitive} returns. */
  boolean orderInsensitive;

  ListTable(List<Long[]> rows) {
    this.rows = rows;
    addIndex();
  }

  static KeyPart createAscendingKey(int column) {
    return new KeyPart(column, false, true, column != ID);
  }

  static KeyPart createDescendingKey(int column) {
    return new KeyPart(column, true, false, column != ID);
  }

  ListTable addIndex(KeyPart... declaredKeys) {
    List<KeyPart> fields = new ArrayList<>(List.of(declaredKeys));
    fields.add(createAscendingKey(ID));
    BPlusTree tree = BPlusTree.create();
    rows.forEach(row -> tree.put(encodeKey(fields, row), new byte[0]));
    trees.add(tree);
    IndexDescriptor.KeyLayout layout =
        (key, start, position) -> {
          KeyReader reader = new KeyReader(key).reset(key, start);
          if (!reader.descending(fields.get(position).descending()).takeNull()) {
            reader.getLong();
          }
          return reader.getPosition();
        };
    indexes.add(
        new IndexDescriptor(fields, fields.size(), declaredKeys.length == 0 ? 1.5 : 3, layout));
    return this;
  }

  static byte[] encodeKey(List<KeyPart> fields, Long[] row) {
    KeyWriter key = new KeyWriter();
    fields.forEach(field -> writeValue(key, field, row[field.columnId()]));
    return key.toArray();
  }

  private static KeyWriter writeValue(KeyWriter key, KeyPart field, Long value) {
    return value == null
        ? key.putNull(field.nullsFirst())
        : key.descending(field.descending()).putLong(value);
  }

  static boolean isVisible(Long[] row) {
    return row[ID] % 50 != 49;
  }

  IndexPredicate createPredicate(int column, String operator, long... values) {
    return createPredicate(
        new Comparison(column, operator, Arrays.stream(values).boxed().toList(), false));
  }

  IndexPredicate createPredicate(Comparison comparison) {
    if (!comparisons.contains(comparison)) {
      comparisons.add(comparison);
    }
    RangeKind rangeKind =
        switch (comparison.operator()) {
          case "=", "NULL" -> RangeKind.POINT;
          case "IN" -> RangeKind.POINT_LIST;
          case "<>" -> RangeKind.NEGATION;
          default -> RangeKind.RANGE;
        };
    return new IndexPredicate.Sargable(
        comparisons.indexOf(comparison),
        comparison.column(),
        rangeKind,
        comparison.operator().equals("NULL"));
  }

  /**
   * Evaluates {@code predicate} on {@code row}. Pseudo-constant 0 is false, 1 is true, and 2 is
   * true but fails to evaluate before the scan.
   */
  boolean matchesRow(IndexPredicate predicate, Long[] row) {
    return switch (predicate) {
      case IndexPredicate.Sargable sargable ->
          comparisons.get(sargable.id()).matchesValue(row[sargable.columnId()]);
      case IndexPredicate.And and ->
          and.operands().stream().allMatch(operand -> matchesRow(operand, row));
      case IndexPredicate.Or or ->
          or.operands().stream().anyMatch(operand -> matchesRow(operand, row));
      case IndexPredicate.PseudoConstant pseudoConstant -> pseudoConstant.id() > 0;
      case IndexPredicate.Opaque _ -> row[ID] % 3 != 0;
    };
  }

  AdaptiveScan<Reader> startScan(TablePlan plan, List<KeyPart> order, long expectedRowCount) {
    entryReadCount = 0;
    List<Reader> readers = new ArrayList<>();
    for (int i = 0; i < trees.size(); i++) {
      readers.add(new Reader(i, order.subList(0, plan.getOrderedColumnCount())));
    }
    return new AdaptiveScan<>(
        plan,
        new ScanContext<>() {
          @Override
          public Ranges getRanges(int comparisonIndex, int index, int position) {
            return computeRanges(
                comparisons.get(comparisonIndex), indexes.get(index).columns().get(position));
          }

          @Override
          public EvaluationResult evaluatePseudoConstant(int pseudoConstant) {
            return List.of(EvaluationResult.FALSE, EvaluationResult.TRUE, EvaluationResult.ERROR)
                .get(pseudoConstant);
          }

          @Override
          public Reader getReader(int index) {
            return readers.get(index);
          }

          @Override
          public boolean isOrderInsensitive() {
            return orderInsensitive;
          }
        },
        expectedRowCount);
  }

  private static Ranges computeRanges(Comparison comparison, KeyPart field) {
    if (comparison.operator().equals("NULL")) {
      return Ranges.ofPoint(writeValue(new KeyWriter(), field, null).toArray());
    } else if (comparison.inexact()) {
      return Ranges.of(Ranges.NOT_NULL, false);
    }
    List<byte[]> values =
        comparison.values().stream()
            .map(value -> writeValue(new KeyWriter(), field, value).toArray())
            .toList();
    Ranges pointRanges = Ranges.union(values.stream().map(Ranges::ofPoint).toList());
    byte[] boundKey =
        field.descending() ? KeyRange.getPrefixSuccessor(values.get(0)) : values.get(0);
    boolean isUpperBound = comparison.operator().equals("<") != field.descending();
    return switch (comparison.operator()) {
      case "=", "IN" -> pointRanges;
      case "<>" -> pointRanges.complementWithin(Ranges.NOT_NULL);
      default ->
          Ranges.of(
              Ranges.NOT_NULL.intersect(
                  isUpperBound ? KeyRange.of(null, boundKey) : KeyRange.of(boundKey, null)),
              true);
    };
  }

  final class Reader implements EntryReader {
    private final int index;
    private final List<KeyPart> order;
    private TreeCursor cursor;
    private byte[] key;
    Long[] row;

    Reader(int index, List<KeyPart> order) {
      this.index = index;
      this.order = order;
    }

    private Long[] findRow(byte[] entry) {
      IndexDescriptor descriptor = indexes.get(index);
      int start = descriptor.copyKeyPrefix(entry, 0, descriptor.columns().size() - 1).length;
      return rows.get((int) new KeyReader(entry).reset(entry, start).getLong());
    }

    @Override
    public void seek(KeyRange range, boolean backward) {
      cursor = trees.get(index).cursor(range, backward);
    }

    @Override
    public boolean next() {
      while (cursor.next()) {
        key = cursor.key();
        row = findRow(key);
        if (isVisible(row)) {
          entryReadCount++;
          return true;
        }
      }
      return false;
    }

    @Override
    public byte[] getKeyBuffer() {
      return key;
    }

    @Override
    public int getKeyStart() {
      return 0;
    }

    @Override
    public int getKeyEnd() {
      return key.length;
    }

    @Override
    public byte[] getKeyInIndex(int otherIndex) {
      return encodeKey(indexes.get(otherIndex).columns(), row);
    }

    @Override
    public byte[] getSortKey() {
      return encodeKey(order, row);
    }

    @Override
    public boolean mayPassFilter() {
      return true;
    }

    @Override
    public long estimateEntryCount(KeyRange range) {
      return trees.get(index).count(range);
    }

    @Override
    public long countEntries(KeyRange range) {
      long visibleCount = 0;
      for (TreeCursor rangeCursor = trees.get(index).cursor(range, false); rangeCursor.next(); ) {
        visibleCount += isVisible(findRow(rangeCursor.key())) ? 1 : 0;
      }
      return visibleCount % 97 == 13 ? UNCOUNTED : visibleCount;
    }

    @Override
    public byte[] getKeyAtOffset(KeyRange range, long offset, boolean backward) {
      return TreeKeyLookup.getKeyAtOffset(trees.get(index), range, offset, backward);
    }
  }
}
