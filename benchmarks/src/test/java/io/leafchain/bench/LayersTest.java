package io.leafchain.bench;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

/** The {@code LayersTest} of the cli module checks the layers of every other module. */
class LayersTest {
  @Test
  void benchmarksHaveNoPackageCycleAndUseOnlyAdapterApis() {
    JavaClasses classes =
        new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("jmh_generated"))
            .importPackages("io.leafchain.bench");
    slices().matching("io.leafchain.(**)").should().beFreeOfCycles().check(classes);
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.leafchain.h2.*..", "io.leafchain.calcite.*..")
        .check(classes);
    assertThat(classes.stream().map(JavaClass::getPackageName).distinct())
        .allMatch(name -> classes.contain(name + ".package-info"));
  }
}
