package io.leafchain.cli.compare.engine;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Map;
import org.h2.mvstore.Page;
import org.h2.mvstore.db.MVSecondaryIndex;
import org.h2.result.DefaultRow;

/**
 * Estimates the heap size of a native H2 index, which H2 does not report. Its pages and entries are
 * counted; the values in the entries belong to the table's rows.
 *
 * <p>Heap growth is no substitute: it depends on the garbage collector and on unrelated garbage.
 */
final class HeapFootprint {
  private static final int OBJECT_HEADER_BYTES = 12;
  private static final int ARRAY_HEADER_BYTES = 16;
  private static final int REFERENCE_BYTES = usesCompressedOops() ? 4 : 8;
  private static final Map<String, Integer> PRIMITIVE_BYTES =
      Map.of(
          "boolean", 1, "byte", 1, "char", 2, "short", 2, "int", 4, "float", 4, "long", 8, "double",
          8);

  private HeapFootprint() {}

  static long estimateBytes(MVSecondaryIndex index) {
    return getSubtreeBytes(index.getMVMap().getRootPage(), index.getColumns().length);
  }

  private static long getSubtreeBytes(Page<?, ?> page, int columnCount) {
    int keyCount = page.getKeyCount();
    long bytes = getObjectBytes(page.getClass()) + getArrayBytes(keyCount);
    if (!page.isLeaf()) {
      int childCount = page.getRawChildPageCount();
      bytes += getArrayBytes(childCount) + childCount * getObjectBytes(Page.PageReference.class);
      for (int i = 0; i < childCount; i++) {
        bytes += getSubtreeBytes(page.getChildPage(i), columnCount);
      }
    } else if (keyCount > 0) {
      Object key = page.getKey(0);
      long entryBytes =
          getObjectBytes(key.getClass())
              + (key instanceof DefaultRow ? getArrayBytes(columnCount) : 0);
      bytes += getArrayBytes(keyCount) + keyCount * entryBytes;
    }
    return bytes;
  }

  private static long getObjectBytes(Class<?> type) {
    long bytes = OBJECT_HEADER_BYTES;
    for (Class<?> declaringClass = type;
        declaringClass != null;
        declaringClass = declaringClass.getSuperclass()) {
      for (Field field : declaringClass.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers())) {
          bytes += PRIMITIVE_BYTES.getOrDefault(field.getType().getName(), REFERENCE_BYTES);
        }
      }
    }
    return alignSize(bytes);
  }

  private static long getArrayBytes(int referenceCount) {
    return alignSize(ARRAY_HEADER_BYTES + (long) referenceCount * REFERENCE_BYTES);
  }

  private static long alignSize(long bytes) {
    return (bytes + 7) & ~7L;
  }

  private static boolean usesCompressedOops() {
    try {
      HotSpotDiagnosticMXBean jvm =
          ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      return jvm == null || Boolean.parseBoolean(jvm.getVMOption("UseCompressedOops").getValue());
    } catch (IllegalArgumentException noSuchOption) {
      return true;
    }
  }
}
