package io.mrshare.tests;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** What each part must not know. */
class ArchitectureIT {
  private static final JavaClasses CORE = classesOf("mrshare-core");
  private static final JavaClasses PRODUCT = classesOf("mrshare-core", "yarn-am");

  @Test
  void theCoreKnowsNoYarn() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.hadoop.yarn..", "io.mrshare.yarn..", "io.mrshare.cli..")
        .check(CORE);
  }

  @Test
  void theProductKnowsNoHive() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.hadoop.hive..", "org.apache.hive..")
        .check(PRODUCT);
  }

  @Test
  void theHookKnowsNoYarn() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.hadoop.yarn..", "io.mrshare.yarn..")
        .check(classesOf("hive-hook"));
  }

  @Test
  void thePlannerAndTheSkewAlgorithmsArePure() {
    classes()
        .that()
        .resideInAnyPackage("io.mrshare.plan", "io.mrshare.skew")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(
            "io.mrshare.plan", "io.mrshare.skew", "java.lang..", "java.util..", "org.jspecify..")
        .check(CORE);
  }

  @Test
  void hadoopsInternalsStayInOnePackage() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.mrshare.internals")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "org\\.apache\\.hadoop\\.(mapred\\.(IFile|Merger|SpillRecord|IndexRecord|MapOutputFile|MapTask|ReduceTask|Task|LocalJobRunner)"
                + "|mapreduce\\.(split\\.\\w+|task\\.reduce\\.\\w+|counters\\.Limits|filecache\\.Client\\w+|CryptoUtils))(\\$.*)?|java\\.lang\\.reflect\\.Field")
        .check(PRODUCT);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("io.mrshare.(*)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void theExamplesKnowNoInternals() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .haveNameMatching("io\\.mrshare\\.(?!examples\\.|api\\.).*")
        .check(classesOf("examples", "api"));
  }

  private static JavaClasses classesOf(String... modules) {
    return new ClassFileImporter()
        .importPaths(
            Arrays.stream(modules)
                .map(module -> Product.CHECKOUT.resolve(module + "/target/classes"))
                .toList());
  }
}
