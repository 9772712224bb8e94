package io.leafchain.calcite.path;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.model.Field;
import io.leafchain.calcite.model.RowExpression;
import io.leafchain.calcite.model.TableDefinition;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * Numbers the fields that a scan of one table can filter on or return: first the columns, then the
 * row key, then each expression that an index stores.
 */
public final class TableFields {
  public final TableDefinition table;

  /** The field number of the row key. Within a key it denotes the hidden row id. */
  final int rowKeyField;

  /** Each field as it is stored outside any key: ascending, with NULLs last. */
  private final List<Field> fields = new ArrayList<>();

  /** In the order of the table's indexes, without those that could not be rebuilt. */
  final List<IndexLayout> layouts;

  public TableFields(TableDefinition table) {
    this.table = table;
    this.rowKeyField = table.columns.size();
    for (int column = 0; column < rowKeyField; column++) {
      fields.add(Field.of(table.columns, column));
    }
    ColumnType rowIdType = new ColumnType(SqlTypeName.BIGINT, ColumnType.UNSPECIFIED, 0);
    fields.add(
        new Field(
            rowKeyField,
            new Column("$KEY", rowIdType, false),
            null,
            Field.Encoding.LONG,
            false,
            false));
    List<List<Field>> keys = new ArrayList<>();
    List<EntryFormat> formats =
        table.getEntryFormats().stream()
            .filter(format -> format.index.rebuildError == null)
            .toList();
    for (EntryFormat format : formats) {
      List<Field> key = new ArrayList<>();
      format.keyFields.forEach(field -> key.add(assignFieldNumber(field)));
      if (table.getClusteredIndex().keyParts.isEmpty()) {
        key.add(fields.get(rowKeyField));
      }
      keys.add(key);
    }
    List<Field> values = table.getEntryFormats().get(0).valueFields;
    this.layouts =
        IntStream.range(0, keys.size())
            .mapToObj(
                i -> new IndexLayout(formats.get(i).index, keys.get(i), values, getFieldCount()))
            .toList();
  }

  /** Returns the key field {@code field}, with its field number as its position. */
  private Field assignFieldNumber(Field field) {
    RowExpression expression = field.expression();
    if (expression == null) {
      return field;
    }
    int fieldNumber = findFieldNumber(expression.getRexNode());
    if (fieldNumber < 0) {
      fieldNumber = fields.size();
      fields.add(copyField(field, fieldNumber, false, false));
    }
    return copyField(field, fieldNumber, field.descending(), field.nullsFirst());
  }

  static Field copyField(Field field, int fieldNumber, boolean descending, boolean nullsFirst) {
    return new Field(
        fieldNumber, field.column(), field.expression(), field.encoding(), descending, nullsFirst);
  }

  int getFieldCount() {
    return fields.size();
  }

  public Field getField(int fieldNumber) {
    return fields.get(fieldNumber);
  }

  /** Returns the number of the column or indexed expression that equals {@code node}, or -1. */
  int findFieldNumber(RexNode node) {
    if (node instanceof RexInputRef ref) {
      return ref.getIndex();
    }
    for (int fieldNumber = rowKeyField + 1; fieldNumber < fields.size(); fieldNumber++) {
      if (areEquivalent(requireNonNull(fields.get(fieldNumber).expression()).getRexNode(), node)) {
        return fieldNumber;
      }
    }
    return -1;
  }

  /**
   * Returns the number of an indexed expression whose stored values can replace {@code node}, or
   * -1.
   */
  public int findStoredExpression(RexNode node) {
    int fieldNumber = findFieldNumber(node);
    if (fieldNumber <= rowKeyField) {
      return -1;
    }
    SqlTypeName storedType = fields.get(fieldNumber).column().type().name();
    // A stored decimal has lost the scale that it was computed with.
    return node.getType()
                .equals(requireNonNull(fields.get(fieldNumber).expression()).getRexNode().getType())
            && storedType == node.getType().getSqlTypeName()
            && storedType != SqlTypeName.DECIMAL
        ? fieldNumber
        : -1;
  }

  /**
   * Equality that ignores character sets, in which Calcite's driver differs from the Leafchain
   * driver.
   */
  private static boolean areEquivalent(RexNode a, RexNode b) {
    RelDataType type = a.getType();
    RelDataType otherType = b.getType();
    if (type.getSqlTypeName() != otherType.getSqlTypeName()
        || type.getPrecision() != otherType.getPrecision()
        || type.getScale() != otherType.getScale()) {
      return false;
    } else if (a instanceof RexCall x && b instanceof RexCall y && !a.equals(b)) {
      return x.getOperator().equals(y.getOperator())
          && x.operandCount() == y.operandCount()
          && IntStream.range(0, x.operandCount())
              .allMatch(i -> areEquivalent(x.getOperands().get(i), y.getOperands().get(i)));
    } else if (a instanceof RexLiteral x && b instanceof RexLiteral y) {
      return Objects.equals(Conversions.getLiteralValue(x), Conversions.getLiteralValue(y));
    }
    return a.equals(b);
  }
}
