package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Members do not see each other in their JVM, and each sees what it would on stock Hadoop. */
class IsolationIT extends Differential {
  @Test
  void eachMemberHasItsOwn() throws Exception {
    addSeparable(batch, folder, text);
    batch.job("bytes", "Habits.readsWholeArray", text);
    Files.writeString(
        Path.of(text, "marked"), "\uFEFFa first line\nb\n" + "c".repeat(70_000) + "\nd\n");
    habit(batch, "drops-checksums", "map", text);
    habit(batch, "writes-here", "commit", text);

    RunReport report = batch.compare();

    assertThat(report.all("groups")).hasSize(1);
    report.assertMerged(batch.names());
    assertSeparate(batch.merged);
    assertThat(batch.merged.resolve("out/names-cache/part-r-00000"))
        .content()
        .contains("[file stop.txt]");
    assertThat(batch.merged.resolve("out-writes-here.note")).hasContent("note");
    assertThat(batch.merged.resolve("cached/first")).exists();
  }

  @Test
  void whoeverNeedsTheWholeJvmIsNamedAndTheRestGoOn() throws Exception {
    try (OutputStream out =
        new DeflaterOutputStream(Files.newOutputStream(Path.of(text, "more.packed")))) {
      out.write("unpacked\n".getBytes(UTF_8));
    }
    Map<String, String> reasons =
        Map.of(
            "defines", "its own comparator or factory for org.apache.hadoop.io.Text",
            "sets-zone", "it called TimeZone.setDefault",
            "writes-here", "working directory (out-writes-here.note)",
            "writes-temporary",
                "under the fixed name " + folder.getFileName().toString().substring(0, 12));
    reasons
        .keySet()
        .forEach(
            name ->
                habit(batch, name, "map", text)
                    .conf("name", folder.getFileName().toString().substring(0, 12)));
    withFiles(
            "adds-resource",
            Map.of(
                "habit-site.xml",
                "<configuration><property><name>habit.key</name><value>own</value></property></configuration>"))
        .conf("habit.map", "adds-resource");
    withFiles(
        "codec",
        Map.of(
            "META-INF/services/org.apache.hadoop.io.compress.CompressionCodec",
            "io.mrshare.jobs.Habits$Packed"));
    for (Path side : List.of(batch.merged, batch.stock)) {
      Files.writeString(
          Files.createDirectories(side.resolve("out/adds-files")).resolve("note-old"), "");
      Files.writeString(Files.createDirectories(side.resolve("out/prepared")).resolve("_list"), "");
    }
    // Evicted once its maps have committed.
    batch.job("prepared", "Habits.addsToFolder", text).conf("habit.reduce", "sets-zone");
    batch.job("adds-files", "Habits.addsToFolder", text).conf("habit.reduce", "lists-output");
    habit(batch, "a-plain", "map", text);
    habit(batch, "z-plain", "map", text);

    RunReport report = batch.compare();

    assertThat(report.assertMerged("a-plain", "z-plain").get("number").asInt()).isEqualTo(1);
    reasons.forEach(report::assertAlone);
    report.assertAlone("adds-files", "its output folder holds other files");
    report.assertAlone("prepared", "it called TimeZone.setDefault");
    report.assertAlone("adds-resource", "it added habit-site.xml");
    report.assertAlone("codec", "Habits$Packed as a CompressionCodec");
    assertThat(batch.merged.resolve("out/codec/part-r-00000")).content().contains("unpacked");
  }

  @Test
  @Tag("full")
  void whatCannotBeRefusedIsNoticedBeforeTheNextCommit() throws Exception {
    String other = Inputs.folder(folder.resolve("other"), 50);
    habit(batch, "defines-by-reflection", "map", text);
    habit(batch, "plain", "map", text);
    habit(batch, "defines", "commit", other);
    habit(batch, "later", "map", other);

    RunReport report = batch.compare();

    report.assertAlone("plain", "registered a comparator for org.apache.hadoop.io.Text");
    assertThat(report.groupsOf("defines#1")).hasSize(1);
    report.assertAlone("later", "in the commit of defines#1");
  }

  /** Jobs with habits that cost nobody anything, embedded or on YARN. */
  static void addSeparable(TestBatch batch, Path folder, String text) throws IOException {
    for (String name : List.of("moves", "closes-copy")) {
      habit(batch, name, "map", text);
    }
    habit(batch, "lists-output", "reduce", text);
    habit(batch, "sets-property", "commit", text);
    habit(batch, "sleeps", "commit", text).conf("mapreduce.task.timeout", 2000);
    habit(batch, "z-plain", "map", text);
    Path stop = Files.writeString(folder.resolve("stop.txt"), "the");
    batch
        .job("names-cache", "Habits.job", text, "-files", stop + "#words")
        .conf("habit.map", "names-cache");

    Path library = library(folder);
    batch.site(library.toString());
    Map<String, byte[]> withDriver = new HashMap<>(Product.jobClasses());
    withDriver.put("lib/driver.jar", Files.readAllBytes(Path.of(Product.libraries("hsqldb.*"))));
    Path jar = Product.zip(folder.resolve("with-driver.jar"), withDriver);
    Path script =
        Files.writeString(
            folder.resolve("caches.sh"), "mkdir -p cached; touch \"cached/$1\"; sed s/^/\"$1\"/\n");
    for (String name : List.of("first", "second")) {
      batch
          .job("library-" + name, "Habits.job", text, "-libjars", library.toString())
          .conf("habit.map", "counts-in-library");
      batch
          .add("jdbc-" + name, jar, "io.mrshare.jobs.Driver", "Habits.job", text, "OUT")
          .conf("habit.map", "connects");
      batch.add(
          "script-" + name,
          Product.STREAMING,
          "-files",
          script.toString(),
          "-D",
          "mapreduce.job.maps=1",
          "-input",
          text,
          "-output",
          "OUT",
          "-mapper",
          "sh caches.sh " + name,
          "-numReduceTasks",
          "0");
    }
  }

  /** That the habits took effect, since two failures would be equal too. */
  static void assertSeparate(Path side) {
    Map.of(
            "moves", "moved true",
            "lists-output", "[note-m-00000, note-m-00001",
            "library-second", "map: out/library-second",
            "jdbc-first", "map: HSQL",
            "jdbc-second", "map: HSQL")
        .forEach(
            (job, seen) ->
                assertThat(side.resolve("out/" + job + "/part-r-00000"))
                    .content(java.nio.charset.StandardCharsets.ISO_8859_1)
                    .contains(seen));
  }

  static TestBatch.Entry habit(TestBatch batch, String name, String place, String input) {
    return batch.job(name, "Habits.job", input).conf("habit." + place, name);
  }

  private TestBatch.Entry withFiles(String name, Map<String, String> files) throws IOException {
    Map<String, byte[]> entries = new HashMap<>(Product.jobClasses());
    files.forEach((file, content) -> entries.put(file, content.getBytes(UTF_8)));
    return batch.add(
        name,
        Product.zip(folder.resolve(name + ".jar"), entries),
        "io.mrshare.jobs.Driver",
        "Habits.job",
        text,
        "OUT");
  }

  /** It remembers its first caller. */
  private static Path library(Path folder) throws IOException {
    return Product.library(
        folder.resolve("first"),
        "First",
        "static String first; public static synchronized String caller(String name) { return first == null ? first = name : first; }");
  }
}
