package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The release archive, unpacked away from the checkout. */
@Tag("full")
class ReleaseIT {
  @TempDir static Path folder;
  private static Path home;

  @BeforeAll
  static void unpack() throws Exception {
    try (Stream<Path> built = Files.list(Product.JAR.getParent())) {
      Path archive =
          built.filter(file -> file.toString().endsWith(".tar.gz")).findFirst().orElseThrow();
      Path target = folder.resolve("with space");
      new Command(
              List.of("tar", "xzf", archive.toString()), target, Map.of(), folder.resolve("tar"))
          .expect(0);
      home = target.resolve(archive.getFileName().toString().replace(".tar.gz", ""));
    }
  }

  @Test
  void theDemoMergesTheUsersTextAndMatchesStock() throws Exception {
    String input = Inputs.folder(folder.resolve("my texts, [2026]"), 3000);

    assertThat(mrshare("demo", "--input", input).expect(0).out())
        .contains(
            "deviation#1 long-words#1 mean#1 median#1 t-words#1 words#1; merged: 1 scan in place of 6",
            "output files are identical")
        // Six readings of the text, and the two small second stages of grep.
        .containsPattern("\nstock +[5-7]\\d\\d(\\.\\d)? KiB")
        // The product's line and the demo's table show one scan alike.
        .containsPattern(
            "(?s)group 1 succeeded [^\n]* having read ([\\d.]+ KiB)\n.*Groups:\n +\\1 ");
    assertThat(Path.of(input, "file-0")).exists();
  }

  @Test
  void theExampleBatchRuns() throws Exception {
    Path out = folder.resolve("words");

    assertThat(
            mrshare(
                    "run",
                    home + "/examples/words.yaml",
                    "--param",
                    "in=" + Inputs.folder(folder.resolve("text"), 10),
                    "--param",
                    "out=" + out,
                    "-D",
                    "mrshare.home=" + folder.resolve("home"))
                .expect(0)
                .out())
        .contains("jobs: 4 succeeded")
        .doesNotContain("\033");
    assertThat(folder.resolve("home/reports"))
        .isDirectoryRecursivelyContaining("glob:**/report.json");
  }

  @Test
  void aHiveScriptNeedsOnlyHiveHome() throws Exception {
    Files.writeString(folder.resolve("sum.sql"), "SELECT 40 + 2;");
    Files.writeString(folder.resolve("hive.yaml"), "jobs: [{name: sum, hive: sum.sql}]");
    String[] run = {
      "run", "hive.yaml", "--report", "hive-report", "-Dmrshare.home=" + folder.resolve("hive-home")
    };
    assertThat(mrshare(run).expect(2).err())
        .endsWith("set HIVE_HOME to an installation of Hive 4.1\n");
    mrshareWith(Product.CHECKOUT.resolve("hive-hook/target/hive").toString(), run).expect(0);
    assertThat(folder.resolve("hive-report/sum.out")).hasContent("42");
  }

  @Test
  void theArchiveAndItsShadedJarsCarryTheirLicenses() throws Exception {
    assertThat(home.resolve("LICENSE")).content().contains("Apache License", "Version 2.0");
    assertThat(home.resolve("NOTICE")).content().contains("The MRShare authors");
    assertThat(home.resolve("licenses/README.txt")).content().contains("LICENSE-cddl-1.1.txt");
    for (String name : List.of("mrshare.jar", "hive/mrshare-hive.jar")) {
      try (FileSystem jar = FileSystems.newFileSystem(home.resolve(name));
          Stream<Path> shaded = Files.list(jar.getPath("io/mrshare/shaded"))) {
        assertThat(shaded.map(library -> library.getFileName().toString()))
            .as("what NOTICE names")
            .containsExactlyInAnyOrder("asm", "snakeyaml");
        assertThat(jar.getPath("META-INF/LICENSE"))
            .hasSameTextualContentAs(home.resolve("LICENSE"));
        assertThat(jar.getPath("META-INF/NOTICE")).hasSameTextualContentAs(home.resolve("NOTICE"));
        assertThat(jar.getPath("META-INF/LICENSE-asm.txt"))
            .content()
            .contains("INRIA, France Telecom");
      }
    }
  }

  @Test
  void badUsageIsOneLineAndStatusTwo() throws Exception {
    assertThat(mrshare("--version").expect(0).out())
        .matches("mrshare \\d+\\.\\d+\\.\\d+ on Hadoop 3\\.4\\.2\n");
    assertThat(mrshare("demo", "--input", "absent").expect(2).err())
        .isEqualTo("mrshare: --input absent does not exist or cannot be read\n");
    assertThat(mrshare("run", "absent.yaml").expect(2).err())
        .isEqualTo("mrshare: absent.yaml: no such file\n");
  }

  private static Command mrshare(String... args) throws IOException {
    return mrshareWith("", args);
  }

  private static Command mrshareWith(String hiveHome, String... args) throws IOException {
    List<String> command =
        Stream.concat(Stream.of(home.resolve("bin/mrshare").toString()), Stream.of(args)).toList();
    return new Command(
        command,
        folder,
        Map.of("JAVA_HOME", System.getProperty("java.home"), "HIVE_HOME", hiveHome),
        folder.resolve("mrshare"));
  }
}
