package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Sampling, history, replanning and {@code explain}. */
@Tag("full")
class PlannerIT extends Differential {
  @Test
  void explainSamplesPlansAndWritesNoOutput() throws Exception {
    // The frequent key is only in the input's second half, where a sample of its head would miss
    // it.
    String skewed = Inputs.folder(folder.resolve("skewed"), 20_000);
    Files.writeString(
        Path.of(skewed, "file-1"), Inputs.text(1, 10_000).replace("\n", " often often often\n"));
    Path old =
        Files.writeString(
            Files.createDirectories(batch.merged.resolve("out/clears")).resolve("old"), "kept");
    batch.job("clears", "Faults.clearsOutput", skewed);
    batch.job("combines", "Reduces.combines", skewed);
    batch.job("outputs", "Reduces.multipleOutputs", skewed);
    batch.job("table", "Faults.keepsTable", text);
    batch
        .job("no-speculation", "Maps.plain", skewed)
        .conf("letters", "e")
        .conf("mapreduce.map.speculative", false);
    batch.job("throws", "Faults.failsOnEveryLine", skewed);

    batch.job("later", "Maps.plain", text).after("table");

    String plan = batch.finish("explain", 0);

    RunReport report = batch.report();
    assertThat(Outputs.files(batch.merged.resolve("out")))
        .containsOnlyKeys("", "clears", "clears/old");
    assertThat(old).hasContent("kept");
    assertThat(batch.scratch()).isEmptyDirectory();
    assertThat(report.all("groups"))
        .allMatch(group -> group.get("state").asText().equals("PLANNED"));
    JsonNode group = report.groupOf("combines#1");
    assertThat(RunReport.members(group)).hasSize(5);
    assertThat(group.get("predictedBytesRead").asLong()).isEqualTo(Inputs.size(skewed));
    assertThat(group.at("/separate/bytesRead").asLong()).isEqualTo(5 * Inputs.size(skewed));
    JsonNode figures = report.figures("combines");
    assertThat(figures.get("source").asText()).isEqualTo("sample");
    // Each word of about six bytes becomes itself and four more.
    assertThat(figures.get("outputRatio").asDouble()).isBetween(1.4, 1.8);
    assertThat(figures.get("combinerRatio").asDouble()).isLessThan(0.7);
    assertThat(figures.get("cpuSecondsPerByte").asDouble()).isPositive();
    assertThat(report.figures("table").get("heapBytes").asLong())
        .isCloseTo(70_000_000, withinPercentage(10));
    assertThat(figures.get("frequentKeys").fieldNames().next()).isEqualTo("often");
    assertThat(plan)
        .contains(
            "merged: 2 scans in place of 10",
            "'often'",
            "its sample failed: java.lang.IllegalStateException: on purpose",
            "it allows no speculative maps",
            "runs alone: no other member",
            "later MapReduce jobs of clears,",
            "later: it runs after table, so it cannot be seen yet");
    Browser.check(
        report.page(),
        "explain",
        browser -> {
          assertThat(browser.text("h1")).contains("no job has run");
          assertThat(browser.all("#timeline b.planned")).hasSize(2);
        });
  }

  @Test
  void aStreamingJobHasAHistoryUntilItsScriptChanges() throws Exception {
    Path home = batch.home();
    Path script = folder.resolve("map.sh");
    List<String> sources = new ArrayList<>();
    for (String command : List.of("tr a-z A-Z", "tr a-z A-Z", "cat")) {
      Files.writeString(script, command);
      batch = new TestBatch(Files.createDirectory(folder.resolve("night-" + sources.size())));
      batch.setting("mrshare.home", home);
      batch.add(
          "streaming",
          Product.STREAMING,
          "-files",
          script.toString(),
          "-input",
          text,
          "-output",
          "OUT",
          "-mapper",
          "sh map.sh");
      sources.add(batch.run(0).figures("streaming").get("source").asText());
    }

    assertThat(sources).containsExactly("defaults", "history", "defaults");
  }

  @Test
  void theSecondNightIsPredictedFromTheFirst() throws Exception {
    String markup = "<img src=x onerror=\"document.title='run'\"> & </td>";
    String first = Inputs.folder(folder.resolve("logs/2026-12-18"), 9000);
    batch.setting("mrshare.sample", "always");
    addNight(first, markup);
    batch.job("<b>fails</b>", "Faults.failsOnEveryLine", first);
    RunReport report = batch.run(1);

    report.assertMerged("words", markup);
    assertThat(report.all("samples"))
        .singleElement()
        .matches(sample -> sample.get("state").asText().equals("SUCCEEDED"));
    batch.assertAsStock(report, "words");
    Browser.check(
        report.page(),
        "run",
        browser -> {
          assertThat(browser.title()).isEqualTo("MRShare: batch.json");
          assertThat(browser.all("img, script, link, #failures li b")).isEmpty();
          assertThat(browser.text("#group-1"))
              .contains(markup + "#1", "Actual", "Predicted", "1 scan in place of 3");
          assertThat(browser.text("#failures")).contains("<b>fails</b> failed", "on purpose");
          assertThat(browser.all("#timeline b.map, #timeline b.reduce"))
              .hasSize(2)
              .allMatch(bar -> bar.getRect().getWidth() > 0);
        });

    File history = batch.home().resolve("history").toFile().listFiles()[0];
    Files.writeString(history.toPath(), "half an ent", StandardOpenOption.APPEND);
    Path home = batch.home();
    batch = new TestBatch(Files.createDirectory(folder.resolve("second")));
    batch.setting("mrshare.home", home);
    addNight(Inputs.folder(folder.resolve("logs/2026-12-19"), 12_000), markup);
    assertThat(batch.finish("run", 0)).containsOnlyOnce("warning: the history");

    report = batch.report();
    assertThat(report.figures("words").get("source").asText()).isEqualTo("history");
    assertThat(report.figures("words").get("runs").asInt()).isEqualTo(1);
    assertThat(report.all("samples")).isEmpty();
    JsonNode group = report.assertMerged("words", markup);
    report.assertRead(
        group, group.get("predictedBytesRead").asLong(), group.get("predictedBytesRead").asLong());
    assertThat(group.get("predictedShuffledBytes").asLong())
        .isCloseTo(group.get("shuffledBytes").asLong(), withinPercentage(10));
  }

  @Test
  void withoutThePlannerJobsRunAsTheyAreAndStillTeach() throws Exception {
    batch.setting("mrshare.planner", "none");
    batch.setting("mrshare.groups.max", 1);
    batch.job("a", "Maps.plain", text);
    batch.job("b", "Maps.plain", text);
    RunReport report = batch.compare();
    report.assertAlone("a", "mrshare.planner is none");
    report.assertAlone("b", "mrshare.planner is none");
    assertThat(report.all("members"))
        .as("the one that waited was planned again")
        .extracting(member -> member.at("/figures/source").asText())
        .containsExactlyInAnyOrder("defaults", "history");
  }

  @Test
  void afterLackOfMemoryOnlyTheMembersThatKeepMuchAreKeptApart() throws Exception {
    addTables();
    batch.job("light", "Maps.plain", small()).conf("letters", "e");
    batch.job("lighter", "Maps.plain", small()).conf("letters", "z");

    RunReport report = batch.compare();

    JsonNode lost = report.all("groups").get(0);
    assertThat(RunReport.members(lost)).hasSize(6);
    assertThat(lost.get("message").asText()).contains("ran out of memory");
    assertThat(report.all("groups"))
        .filteredOn(group -> group.get("state").asText().equals("FAILED"))
        .hasSize(1);
    assertThat(report.all("samples")).hasSize(1);
    assertThat(report.figures("e").get("heapBytes").asLong())
        .isCloseTo(70_000_000, withinPercentage(10));
    report.assertAlone("e", "group 1 was lost");
    assertThat(RunReport.members(report.assertMerged("light", "lighter"))).hasSize(2);
  }

  @Test
  void unsampledMembersThatRanOutOfMemoryAreKeptApartNextTime() throws Exception {
    batch.setting("mrshare.sample", "never");
    addTables();

    assertThat(batch.compare().all("groups").get(0).get("message").asText())
        .contains("ran out of memory");

    FileUtil.fullyDelete(batch.merged.resolve("out").toFile());
    assertThat(batch.run(0).all("groups"))
        .hasSizeGreaterThan(1)
        .allSatisfy(
            group -> {
              assertThat(group.get("state").asText()).isEqualTo("SUCCEEDED");
              assertThat(group.get("reason").asText()).contains("more memory than a group can get");
            });
  }

  private void addTables() throws Exception {
    batch.heap("256m");
    batch.setting("mrshare.task.threads", 4);
    Inputs.folder(Path.of(small()), 100);
    List.of("e", "t", "a", "o")
        .forEach(
            letter ->
                batch
                    .job(letter, "Faults.keepsTable", small())
                    .conf("letters", letter)
                    .conf("hold", 1000));
  }

  private String small() {
    return folder.resolve("small").toString();
  }

  private void addNight(String input, String secondName) {
    batch.job("words", "Maps.plain", input).conf("letters", "et");
    batch.add(
        secondName,
        Product.EXAMPLES,
        "sort",
        "-inFormat",
        "org.apache.hadoop.mapreduce.lib.input.TextInputFormat",
        "-outKey",
        LongWritable.class.getName(),
        "-outValue",
        Text.class.getName(),
        "-r",
        "1",
        input,
        "out/sorted");
  }
}
