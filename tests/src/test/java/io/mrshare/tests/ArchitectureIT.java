package io.mrshare.tests;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** What each part must not know. */
class ArchitectureIT {
  private static final JavaClasses CORE = classesOf("mrshare-core");
  private static final String SHARED = "protocol store report settings hadoop process";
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
  void eachProcessUsesOnlyItsOwnPackagesAndTheSharedOnes() {
    mayUse("client", SHARED);
    mayUse("coordinator", SHARED + " plan analysis");
    mayUse("task", SHARED + " plan");
    mayUse("protocol", "report settings hadoop process plan");
    mayUse("store", "protocol report process plan");
    mayUse("settings", "plan");
    mayUse("process", "settings");
    mayUse("report", "");
    mayUse("hadoop", "");
  }

  @Test
  void everyPackageHasItsPlace() {
    classes()
        .should()
        .resideInAnyPackage(packages(SHARED + " client coordinator task plan analysis"))
        .check(CORE);
  }

  @Test
  void thePlannerAndTheAnalysisArePure() {
    classes()
        .that()
        .resideInAPackage("io.mrshare.plan..")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("io.mrshare.plan..", "java.lang..", "java.util..", "org.jspecify..")
        .check(CORE);
    classes()
        .that()
        .resideInAPackage("io.mrshare.analysis..")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(
            "io.mrshare.analysis..",
            "java..",
            "com.sun.management..",
            "org.objectweb.asm..",
            "org.jspecify..")
        .check(CORE);
  }

  @Test
  void theTaskClassesThatTheCoordinatorNamesExist() throws IOException {
    List<String> named =
        Pattern.compile("\"(io\\.mrshare\\.[\\w.]+)\"")
            .matcher(
                Files.readString(
                    Product.CHECKOUT.resolve(
                        "mrshare-core/src/main/java/io/mrshare/protocol/group/TaskClasses.java")))
            .results()
            .map(name -> name.group(1))
            .toList();

    assertThat(named).isNotEmpty().allMatch(CORE::contain);
  }

  /** Released clients and services send these over Hadoop's RPC, or start them by name. */
  @Test
  void releasedClassNamesStay() {
    assertThat(
            List.of(
                "io.mrshare.protocol.CoordinatorProtocol",
                "io.mrshare.report.State",
                "io.mrshare.coordinator.MemberStatus",
                "io.mrshare.coordinator.StoppingException",
                "io.mrshare.cli.Main",
                "io.mrshare.yarn.ServiceMaster"))
        .allMatch(PRODUCT::contain);
  }

  @Test
  void hadoopsInternalsStayInOnePackage() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.mrshare.hadoop")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "org\\.apache\\.hadoop\\.(mapred\\.(IFile|Merger|SpillRecord|IndexRecord|MapOutputFile|MapTask|ReduceTask|Task|LocalJobRunner)"
                + "|mapreduce\\.(split\\.\\w+|task\\.reduce\\.\\w+|counters\\.Limits|filecache\\.Client\\w+|CryptoUtils))(\\$.*)?|java\\.lang\\.reflect\\.Field")
        .check(PRODUCT);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("io.mrshare.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void theExamplesKnowNoInternals() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .haveNameMatching("io\\.mrshare\\.(?!examples\\.|api\\.).*")
        .check(classesOf("examples", "api"));
  }

  /** The classes directly in {@code coordinator} belong to the protocol. */
  private static void mayUse(String part, String others) {
    noClasses()
        .that()
        .resideInAPackage("io.mrshare." + part + "..")
        .should()
        .dependOnClassesThat(
            resideInAPackage("io.mrshare..")
                .and(resideOutsideOfPackages(packages(part + " " + others)))
                .and(resideOutsideOfPackages("io.mrshare.coordinator")))
        .check(CORE);
  }

  private static String[] packages(String parts) {
    return Arrays.stream(parts.split(" "))
        .map(part -> "io.mrshare." + part + "..")
        .toArray(String[]::new);
  }

  private static JavaClasses classesOf(String... modules) {
    return new ClassFileImporter()
        .importPaths(
            Arrays.stream(modules)
                .map(module -> Product.CHECKOUT.resolve(module + "/target/classes"))
                .toList());
  }
}
