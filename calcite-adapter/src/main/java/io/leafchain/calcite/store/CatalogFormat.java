package io.leafchain.calcite.store;

import io.leafchain.calcite.dialect.IndexExpression;
import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.RowExpression;
import io.leafchain.calcite.model.StoredSql;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.calcite.sql.type.SqlTypeName;

/** Reads and writes the entries of the catalog's tree. docs/file-format.md has their layout. */
final class CatalogFormat {
  private static final int FORMAT_VERSION = 3;

  private CatalogFormat() {}

  static byte[] encodeTableKey(String table) {
    ByteBuffer key = ByteBuffer.allocate(2 * table.length());
    key.asCharBuffer().put(table);
    return key.array();
  }

  static byte[] encodeCounterKey(String table) {
    return Arrays.copyOf(encodeTableKey(table), 2 * table.length() + 1);
  }

  static boolean isTableKey(byte[] key) {
    return key.length % 2 == 0;
  }

  static byte[] writeCounter(long lastValue) {
    return ByteBuffer.allocate(1 + Long.BYTES)
        .put((byte) FORMAT_VERSION)
        .putLong(lastValue)
        .array();
  }

  static long readCounter(byte[] value) {
    return ByteBuffer.wrap(value).getLong(1);
  }

  static byte[] writeTable(TableDefinition table) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeByte(FORMAT_VERSION);
      out.writeUTF(table.name);
      out.writeInt(table.columns.size());
      for (Column column : table.columns) {
        writeColumn(column, out);
      }
      out.writeInt(table.indexes.size());
      for (IndexDefinition index : table.indexes) {
        writeIndex(index, out);
      }
      out.writeBoolean(table.view != null);
      if (table.view != null) {
        writeSql(table.view.query(), out);
        out.writeLong(table.view.refreshedAt().toEpochMilli());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  static TableDefinition readTable(byte[] bytes) {
    try (DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes))) {
      int formatVersion = in.readUnsignedByte();
      if (formatVersion < 1 || formatVersion > FORMAT_VERSION) {
        throw new UncheckedSqlException(
            UncheckedSqlException.CANNOT_CONNECT,
            "A table has format "
                + formatVersion
                + ", and this version reads formats 1 to "
                + FORMAT_VERSION);
      }
      String name = in.readUTF();
      List<Column> columns = new ArrayList<>();
      for (int remaining = in.readInt(); remaining > 0; remaining--) {
        columns.add(readColumn(in, formatVersion));
      }
      List<IndexDefinition> indexes = new ArrayList<>();
      for (int remaining = in.readInt(); remaining > 0; remaining--) {
        indexes.add(readIndex(in, formatVersion, columns));
      }
      TableDefinition.View view =
          formatVersion > 1 && in.readBoolean()
              ? new TableDefinition.View(readSql(in), Instant.ofEpochMilli(in.readLong()))
              : null;
      return new TableDefinition(name, columns, indexes, view);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void writeColumn(Column column, DataOutputStream out) throws IOException {
    out.writeUTF(column.name());
    writeType(column.type(), out);
    out.writeBoolean(column.nullable());
    out.writeBoolean(column.defaultValue() != null);
    if (column.defaultValue() != null) {
      writeSql(column.defaultValue(), out);
    }
    out.writeBoolean(column.identity() != null);
    if (column.identity() != null) {
      out.writeLong(column.identity().start());
      out.writeLong(column.identity().increment());
      out.writeBoolean(column.identity().always());
    }
  }

  private static Column readColumn(DataInputStream in, int formatVersion) throws IOException {
    return new Column(
        in.readUTF(),
        readType(in),
        in.readBoolean(),
        formatVersion > 1 && in.readBoolean() ? readSql(in) : null,
        formatVersion > 1 && in.readBoolean()
            ? new Column.Identity(in.readLong(), in.readLong(), in.readBoolean())
            : null);
  }

  private static void writeIndex(IndexDefinition index, DataOutputStream out) throws IOException {
    out.writeUTF(index.name);
    out.writeUTF(index.kind.name());
    out.writeInt(index.rootId);
    out.writeInt(index.keyParts.size());
    for (IndexDefinition.KeyPart part : index.keyParts) {
      out.writeInt(part.column());
      out.writeBoolean(part.descending());
      out.writeBoolean(part.nullsFirst());
      if (part.expression() != null) {
        writeSql(part.expression().getSource(), out);
        writeType(part.expression().getType(), out);
        out.writeUTF(part.expression().getEvaluatorVersion());
      }
    }
  }

  private static IndexDefinition readIndex(
      DataInputStream in, int formatVersion, List<Column> columns) throws IOException {
    String name = in.readUTF();
    IndexDefinition.Kind kind = IndexDefinition.Kind.valueOf(in.readUTF());
    int rootId = in.readInt();
    List<IndexDefinition.KeyPart> parts = new ArrayList<>();
    for (int remaining = in.readInt(); remaining > 0; remaining--) {
      int column = in.readInt();
      boolean descending = in.readBoolean();
      boolean nullsFirst = in.readBoolean();
      // Format 2 has no evaluator version, so its expressions are stale.
      RowExpression expression =
          column < 0
              ? IndexExpression.fromCatalog(
                  readSql(in), readType(in), formatVersion > 2 ? in.readUTF() : "", columns)
              : null;
      parts.add(new IndexDefinition.KeyPart(column, expression, descending, nullsFirst));
    }
    return new IndexDefinition(name, kind, parts, rootId);
  }

  private static void writeType(ColumnType type, DataOutputStream out) throws IOException {
    out.writeUTF(type.name().name());
    out.writeInt(type.precision());
    out.writeInt(type.scale());
  }

  private static ColumnType readType(DataInputStream in) throws IOException {
    return new ColumnType(SqlTypeName.valueOf(in.readUTF()), in.readInt(), in.readInt());
  }

  private static void writeSql(StoredSql sql, DataOutputStream out) throws IOException {
    out.writeInt(sql.text().length());
    out.writeChars(sql.text());
    out.writeInt(sql.settings().size());
    for (Map.Entry<String, String> setting : sql.settings().entrySet()) {
      out.writeUTF(setting.getKey());
      out.writeUTF(setting.getValue());
    }
  }

  private static StoredSql readSql(DataInputStream in) throws IOException {
    StringBuilder text = new StringBuilder();
    for (int remaining = in.readInt(); remaining > 0; remaining--) {
      text.append(in.readChar());
    }
    Map<String, String> settings = new TreeMap<>();
    for (int remaining = in.readInt(); remaining > 0; remaining--) {
      settings.put(in.readUTF(), in.readUTF());
    }
    return new StoredSql(text.toString(), settings);
  }
}
