package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Kept map output against stock. */
class ReuseIT extends Differential {
  private static final int SPLIT_BYTES = 12_000;

  @Test
  @Tag("full")
  void everyNightOfRandomChangesEqualsStock() throws Exception {
    Random random = new Random(9);
    Path cached = Files.writeString(folder.resolve("cached"), "c0");
    Path named = Files.writeString(folder.resolve("named"), "n0");
    Path script = Files.writeString(folder.resolve("map it.sh"), "tr a-z A-Z");
    Path jar = jar(0);
    String letters = "etao";
    List<String> changes =
        new ArrayList<>(List.of("jar", "setting", "cached", "named", "script", "unread", "damage"));
    Collections.shuffle(changes, random);
    changes.add(0, "first");
    for (int night = 0; night < changes.size(); night++) {
      String change = changes.get(night);
      Set<Path> untouched = changeInput(random, night);
      switch (change) {
        case "jar" -> jar = jar(night);
        case "setting" -> letters += "i";
        case "cached" -> rewrite(cached, "c" + night);
        case "named" -> rewrite(named, "n" + night);
        case "script" -> rewrite(script, "tr b-z B");
        case "damage" -> entries().forEach(entry -> rewrite(entry, "x"));
        default -> {}
      }
      batch.clear();
      String salted = "salted-" + night;
      batch
          .add(
              salted,
              jar,
              "io.mrshare.jobs.Driver",
              "-files",
              cached.toString(),
              "Nightly.salted",
              text,
              "OUT")
          .conf("letters", letters)
          .conf("named", named)
          .conf("tonight", night)
          .conf(FileInputFormat.SPLIT_MAXSIZE, SPLIT_BYTES)
          .with("reuse", true);
      batch.job("sorted-" + night, "Reduces.secondarySort", text).with("reuse", true);
      batch
          .add(
              "streaming-" + night,
              Product.STREAMING,
              "-D",
              "mapreduce.job.maps=1",
              "-input",
              text,
              "-output",
              "OUT",
              "-mapper",
              "sh '" + script + "'",
              "-reducer",
              "uniq -c")
          .with("reuse", true);

      RunReport report = batch.compare();

      long unchanged =
          night == 0 || change.equals("damage")
              ? 0
              : untouched.stream().mapToLong(file -> file.toFile().length()).sum();
      assertThat(report.reuse(salted).get("reusedBytes").asLong())
          .as("after %s: %s", change, report.reuse(salted))
          .isEqualTo(Set.of("unread", "script").contains(change) ? unchanged : 0);
      for (String job : List.of("sorted-" + night, "streaming-" + night)) {
        assertThat(report.reuse(job).get("reusedBytes").asLong())
            .as("%s after %s: %s", job, change, report.reuse(job))
            .isEqualTo(change.equals("script") && job.startsWith("streaming") ? 0 : unchanged);
      }
    }
  }

  @Test
  void prepareLeavesOnlyTheLateFileAndWritesNoOutput() throws Exception {
    batch.job("counts", "Reduces.combines", text).with("reuse", true);
    batch.job("lists", "Shared.lists", text).with("reuse", true);
    batch.job("side", "Reduces.multipleOutputs", text).with("reuse", true);
    batch.job("unasked", "Maps.identity", text + "/file-2");

    String kept =
        String.format(
            Locale.ROOT, "2 splits kept (%.1f KiB of input), 2 new", Inputs.size(text) / 1024.0);
    assertThat(batch.finish("prepare", 0).lines())
        .endsWith(
            "Prepared:",
            "  counts#1: " + kept,
            "  lists#1: " + kept,
            "Not prepared:",
            "  side#1: its mapper writes side files",
            "  unasked: it is no jar job with 'reuse: true'");
    batch
        .report()
        .assertRead(
            batch.report().assertMerged("counts", "lists"), Inputs.size(text), Inputs.size(text));
    assertThat(batch.merged.resolve("out")).doesNotExist();
    assertThat(batch.home().resolve("reuse/v1"))
        .satisfies(
            store ->
                assertThat(
                        java.nio.file.attribute.PosixFilePermissions.toString(
                            Files.getPosixFilePermissions(store)))
                    .isEqualTo("rwx------"));

    Files.writeString(Path.of(text, "file-2"), Inputs.text(5, 200));
    assertThat(batch.finish("explain", 0)).contains("counts#1 lists#1: reuses 2 splits");
    RunReport report = batch.compare();

    assertThat(report.reuse("lists").get("reusedSplits").asInt()).isEqualTo(2);
    assertThat(report.reuse("lists").get("mapped").toString())
        .isEqualTo("{\"nothing is kept for such a split\":1}");
    assertThat(Files.readString(Path.of(report.page()))).contains("reuses 2 splits");
  }

  @Test
  void theStoreSurvivesACrashAndARivalAndKeepsItsBound() throws Exception {
    TestBatch rival = new TestBatch(Files.createDirectory(folder.resolve("rival")));
    for (TestBatch either : List.of(batch, rival)) {
      either.setting("mrshare.reuse.dir", folder.resolve("store"));
      either.job("lists", "Shared.lists", text).with("reuse", true);
    }
    rival.faulty("halts", "halt", "reduce", text).conf("fault.once", folder.resolve("struck"));
    try (Command other = rival.start()) {
      batch.compare();
      other.expect(0);
    }
    rival.assertAsStock(rival.report(), "lists");
    long bytes = entries().stream().mapToLong(entry -> entry.toFile().length()).sum();

    TestBatch elsewhere = new TestBatch(Files.createDirectory(folder.resolve("elsewhere")));
    elsewhere.setting("mrshare.reuse.dir", folder.resolve("store"));
    elsewhere
        .job("again", "Shared.lists", text)
        .with("reuse", true)
        .conf("mrshare.reuse.bytes", bytes / 2);
    RunReport report = elsewhere.compare();

    assertThat(report.groupOf("again#1").get("bytesRead").asLong()).isZero();
    assertThat(entries().stream().mapToLong(entry -> entry.toFile().length()).sum())
        .isLessThanOrEqualTo(bytes / 2);
  }

  /**
   * Adds a file, and removes one or changes it behind its length and time. Returns those that stay
   * as they were.
   */
  private Set<Path> changeInput(Random random, int night) throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.list(Path.of(text))) {
      files = new ArrayList<>(all.sorted().toList());
    }
    Path victim = files.remove(random.nextInt(files.size()));
    if (night % 3 == 2) {
      Files.delete(victim);
    } else {
      rewrite(victim, "night" + night + "abc ");
    }
    Files.writeString(Path.of(text, "day-" + night), Inputs.text(night, 100 + random.nextInt(600)));
    return Set.copyOf(files);
  }

  /** Overwrites a file's first bytes, and keeps its length and time. */
  private static void rewrite(Path file, String start) {
    try {
      FileTime time = Files.getLastModifiedTime(file);
      Files.setLastModifiedTime(Files.writeString(file, start, StandardOpenOption.WRITE), time);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private List<Path> entries() throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(
              file -> file.getFileName().toString().matches("\\p{XDigit}{32}-\\p{XDigit}{32}"))
          .toList();
    }
  }

  private Path jar(int version) throws IOException {
    Map<String, byte[]> classes = Product.jobClasses();
    classes.put("salt", ("j" + version).getBytes(UTF_8));
    return Product.zip(folder.resolve("salted.jar"), classes);
  }
}
