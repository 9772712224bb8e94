package io.leafchain.core.map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.google.common.collect.testing.ConcurrentNavigableMapTestSuiteBuilder;
import com.google.common.collect.testing.TestStringSortedMapGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.features.MapFeature;
import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.SplitPolicy;
import io.leafchain.core.tree.TreeOptions;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import junit.framework.Test;
import junit.framework.TestCase;
import junit.framework.TestSuite;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Guava's suite for concurrent navigable maps, on a tree of order 3, whose keys span leaves. */
class MapConformanceTest {
  /** One test per tester class: tens of thousands of separate reports would take far longer. */
  @TestFactory
  Stream<DynamicTest> passesGuavaConformanceSuite() {
    List<TestCase> testCases = flattenTestCases(createTestSuite()).toList();
    assertThat(testCases).hasSizeGreaterThan(30_000);
    System.out.println(testCases.size() + " cases");
    return testCases.stream()
        .collect(Collectors.groupingBy(test -> test.getClass().getSimpleName()))
        .entrySet()
        .stream()
        .map(group -> dynamicTest(group.getKey(), () -> runTestCases(group.getValue())));
  }

  private static void runTestCases(List<TestCase> testCases) {
    for (TestCase test : testCases) {
      try {
        test.runBare();
      } catch (Throwable e) {
        throw new AssertionError(test.getName(), e);
      }
    }
  }

  private static Stream<TestCase> flattenTestCases(Test test) {
    return test instanceof TestSuite suite
        ? Collections.list(suite.tests()).stream().flatMap(MapConformanceTest::flattenTestCases)
        : Stream.of((TestCase) test);
  }

  private static TestSuite createTestSuite() {
    return ConcurrentNavigableMapTestSuiteBuilder.using(
            new TestStringSortedMapGenerator() {
              @Override
              protected SortedMap<String, String> create(Map.Entry<String, String>[] entries) {
                TreeOptions options = new TreeOptions(SplitPolicy.B_STAR, 3);
                BPlusTree tree = BPlusTree.create(new MemoryPageStore(256), options);
                SortedMap<String, String> map = TreeMaps.view(tree, Codecs.STRING, Codecs.STRING);
                for (Map.Entry<String, String> entry : entries) {
                  map.put(entry.getKey(), entry.getValue());
                }
                return map;
              }
            })
        .named("view")
        .withFeatures(
            MapFeature.GENERAL_PURPOSE,
            CollectionFeature.SUPPORTS_ITERATOR_REMOVE,
            CollectionFeature.KNOWN_ORDER,
            CollectionSize.ANY)
        .createTestSuite();
  }
}
