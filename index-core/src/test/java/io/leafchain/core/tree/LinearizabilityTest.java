package io.leafchain.core.tree;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.MemoryPageStore;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Lincheck runs readers concurrently with writers under the schedules that it explores, and
 * compares the results with a TreeMap's. At order 3, most writes split, redistribute, borrow or
 * merge.
 */
class LinearizabilityTest {
  /** These make the leaves [2] [4 5] [6 8]. */
  private static final List<Integer> INITIAL_KEYS = List.of(2, 4, 6, 8, 5);

  private static final ExecutionScenario IN_PLACE_DELETE_SCENARIO =
      createParallelScenario(createActor("remove", 4), createActor("get", 4));
  private static final ExecutionScenario SPLIT_SCENARIO =
      createParallelScenario(
          createActor("put", 7, 7), createActor("get", 8), createActor("lower", 7));
  private static final ExecutionScenario BORROW_SCENARIO =
      createParallelScenario(
          createActor("remove", 2), createActor("ceiling", 3), createActor("get", 5));

  @Test
  void readsAreLinearizableDuringDeleteAndSplit() {
    createOptions(0, 80)
        .addCustomScenario(IN_PLACE_DELETE_SCENARIO)
        .addCustomScenario(SPLIT_SCENARIO)
        .check(TreeUnderTest.class);
  }

  @Test
  @Tag("long")
  void readsOfRelocatedKeysAreLinearizable() {
    createOptions(0, 1000)
        .addCustomScenario(IN_PLACE_DELETE_SCENARIO)
        .addCustomScenario(SPLIT_SCENARIO)
        .addCustomScenario(BORROW_SCENARIO)
        .check(TreeUnderTest.class);
  }

  @Test
  @Tag("long")
  void randomScenariosAreLinearizable() {
    createOptions(20, 200).check(TreeUnderTest.class);
  }

  private static ModelCheckingOptions createOptions(int randomScenarioCount, int scheduleCount) {
    return new ModelCheckingOptions()
        .iterations(randomScenarioCount)
        .invocationsPerIteration(scheduleCount)
        .threads(2)
        .actorsBefore(0)
        .actorsPerThread(3)
        .actorsAfter(1)
        // Lincheck cannot instrument a byte array view VarHandle.
        .addGuarantee(forClasses(ByteArrays.class.getName()).allMethods().treatAsAtomic())
        .minimizeFailedScenario(false)
        .sequentialSpecification(Oracle.class);
  }

  private static ExecutionScenario createParallelScenario(Actor write, Actor... reads) {
    return new ExecutionScenario(
        List.of(), List.of(List.of(write), List.of(reads)), List.of(), null);
  }

  private static Actor createActor(String methodName, Integer... arguments) {
    Method method =
        Arrays.stream(TreeUnderTest.class.getMethods())
            .filter(candidate -> candidate.getName().equals(methodName))
            .findAny()
            .orElseThrow();
    return new Actor(method, List.of(arguments));
  }

  @Param(name = "key", gen = IntGen.class, conf = "1:8")
  public static class TreeUnderTest {
    private final BPlusTree tree =
        BPlusTree.create(new MemoryPageStore(192), new TreeOptions(SplitPolicy.B_STAR, 3));

    public TreeUnderTest() {
      INITIAL_KEYS.forEach(key -> tree.put(toBytes(key), toBytes(key)));
    }

    @Operation
    public Integer put(@Param(name = "key") int key, @Param(name = "key") int value) {
      return toInteger(tree.put(toBytes(key), toBytes(value)));
    }

    @Operation
    public Integer remove(@Param(name = "key") int key) {
      return toInteger(tree.remove(toBytes(key)));
    }

    @Operation
    public Integer get(@Param(name = "key") int key) {
      return toInteger(tree.get(toBytes(key)));
    }

    @Operation
    public Integer ceiling(@Param(name = "key") int key) {
      TreeCursor cursor = tree.cursor(KeyRange.of(toBytes(key), null), false);
      return cursor.next() ? toInteger(cursor.key()) : null;
    }

    @Operation
    public Integer lower(@Param(name = "key") int key) {
      TreeCursor cursor = tree.cursor(KeyRange.of(null, toBytes(key)), true);
      return cursor.next() ? toInteger(cursor.key()) : null;
    }

    @Operation
    public long rank(@Param(name = "key") int key) {
      return tree.rank(toBytes(key));
    }

    /** Lengths differ, so that a value is replaced both in place and by a new cell. */
    private static byte[] toBytes(int number) {
      return Arrays.copyOf(new byte[] {(byte) number}, 1 + number % 3);
    }

    private static Integer toInteger(byte[] bytes) {
      return bytes == null ? null : Integer.valueOf(bytes[0]);
    }
  }

  public static class Oracle {
    private final TreeMap<Integer, Integer> map = new TreeMap<>();

    public Oracle() {
      INITIAL_KEYS.forEach(key -> map.put(key, key));
    }

    public Integer put(int key, int value) {
      return map.put(key, value);
    }

    public Integer remove(int key) {
      return map.remove(key);
    }

    public Integer get(int key) {
      return map.get(key);
    }

    public Integer ceiling(int key) {
      return map.ceilingKey(key);
    }

    public Integer lower(int key) {
      return map.lowerKey(key);
    }

    public long rank(int key) {
      return map.headMap(key).size();
    }
  }
}
