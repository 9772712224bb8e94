package io.leafchain.project;

import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.function.BiPredicate;
import org.junit.jupiter.api.Test;

/**
 * Package dependencies are acyclic. The benchmarks, on which no module depends, have a separate
 * test.
 */
class LayersTest {
  /**
   * Every package of {@code io.leafchain}, from the top down. A package may use only those on later
   * lines, so a new one needs a line here. Packages that share a line do not use each other.
   */
  private static final String LAYERS =
      """
      cli
      cli.compare cli.tree
      cli.compare.advise
      cli.compare.replay
      cli.compare.measure cli.compare.load cli.compare.trace
      cli.compare.engine
      cli.compare.report
      cli.database
      cli.script
      cli.connection
      cli.csv cli.syntax
      cli.terminal

      h2
      h2.plan h2.leave
      h2.plan.rewrite h2.plan.exec
      h2.plan.translate
      h2.scan
      h2.write
      h2.storage
      h2.lifecycle
      h2.workaround
      h2.rows h2.expression
      h2.key
      h2.compat
      h2.reflect

      calcite
      calcite.jdbc
      calcite.prepare
      calcite.optimizer
      calcite.ddl calcite.subquery calcite.window
      calcite.rel
      calcite.path
      calcite.store
      calcite.dialect
      calcite.model

      core.map core.file core.reference
      core.plan
      core.plan.exec
      core.plan.cost
      core.plan.path
      core.plan.range
      core.plan.spec
      core.tree
      core.store core.key core.memory
      """;

  private static final String PACKAGE_PREFIX = "io.leafchain.";
  private static final List<List<String>> PACKAGES_BY_LAYER =
      LAYERS.lines().map(line -> List.of(line.split(" "))).toList();
  static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.leafchain");

  @Test
  void noPackageHasMoreThanThirtyFiles() {
    assertThat(
            CLASSES.stream()
                .filter(JavaClass::isTopLevelClass)
                .collect(groupingBy(JavaClass::getPackageName, counting())))
        .allSatisfy((name, fileCount) -> assertThat(fileCount).as(name).isLessThanOrEqualTo(30));
  }

  @Test
  void everyPackageHasLayerAndPackageInfo() {
    List<String> packages =
        CLASSES.stream().map(LayersTest::getRelativePackageName).distinct().toList();
    assertThat(packages).contains("cli", "h2", "calcite", "core.tree");
    assertThat(packages)
        .filteredOn(packageName -> getLayerIndex(packageName) < 0)
        .as("not in LAYERS")
        .isEmpty();
    assertThat(packages)
        .filteredOn(packageName -> !CLASSES.contain(PACKAGE_PREFIX + packageName + ".package-info"))
        .as("with no package-info.java")
        .isEmpty();
  }

  @Test
  void packagesDependOnlyOnLowerLayers() {
    assertThat(
            findDependencies((originPackage, targetPackage) ->
                !originPackage.equals(targetPackage)
                    && getLayerIndex(originPackage) >= getLayerIndex(targetPackage)))
        .isEmpty();
    slices().matching("io.leafchain.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void adaptersDoNotDependOnEachOther() {
    assertThat(
            findDependencies((originPackage, targetPackage) ->
                originPackage.startsWith("h2") && targetPackage.startsWith("calcite")))
        .isEmpty();
    assertThat(
            findDependencies((originPackage, targetPackage) ->
                originPackage.startsWith("calcite") && targetPackage.startsWith("h2")))
        .isEmpty();
  }

  @Test
  void cliDependsOnlyOnAdapterApis() {
    assertThat(
            findDependencies((originPackage, targetPackage) ->
                originPackage.startsWith("cli") && targetPackage.matches("(h2|calcite)\\..*")))
        .isEmpty();
  }

  /**
   * Returns the dependencies within the project whose origin and target packages satisfy {@code
   * predicate}.
   */
  private static List<String> findDependencies(BiPredicate<String, String> predicate) {
    return CLASSES.stream()
        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
        .filter(
            dependency -> dependency.getTargetClass().getPackageName().startsWith(PACKAGE_PREFIX))
        .filter(dependency ->
            predicate.test(
                getRelativePackageName(dependency.getOriginClass()),
                getRelativePackageName(dependency.getTargetClass())))
        .map(Dependency::getDescription)
        .toList();
  }

  private static String getRelativePackageName(JavaClass type) {
    return type.getPackageName().substring(PACKAGE_PREFIX.length());
  }

  private static int getLayerIndex(String packageName) {
    for (int layerIndex = 0; layerIndex < PACKAGES_BY_LAYER.size(); layerIndex++) {
      if (PACKAGES_BY_LAYER.get(layerIndex).contains(packageName)) {
        return layerIndex;
      }
    }
    return -1;
  }
}
