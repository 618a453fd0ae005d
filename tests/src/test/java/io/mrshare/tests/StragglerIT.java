package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tasks that hand ranges to helpers, against stock. */
class StragglerIT extends Differential {
  @Test
  void whatIsSafeIsSplitBesideWhatIsNot() throws Exception {
    batch.setting("mrshare.skew", "force");
    Path side = Files.writeString(folder.resolve("side"), "shipped");
    batch.job("counts", "Stragglers.pauses", text);
    batch.job("cached", "Stragglers.looksUp", text, "-files", side.toString());
    batch.job("lines", "Maps.identity", text);
    batch.job("sequence", "Formats.writeSequence", text);
    batch.job("combines", "Reduces.combinerChangesKeys", text);
    batch.job("sorted", "Reduces.secondarySort", text);
    batch.oldJob("old", "groups", text);
    batch.job("total", "Carrying.runningTotal", text);
    batch.job("top", "Carrying.topWords", text);
    batch.job("numbers", "Maps.keepsStatics", text);
    batch.job("in-mapper", "Carrying.combinesInMapper", text);
    batch.job("dealt", "Carrying.dealsInTurn", text);
    batch.job("told", "Carrying.tellsItsReducer", text);
    batch.job("outputs", "Reduces.multipleOutputs", text);

    RunReport report = batch.compare();

    report.assertMerged(batch.names());
    assertThat(report.helped(TaskType.MAP))
        .containsExactlyInAnyOrder(
            "counts",
            "cached",
            "lines",
            "sequence",
            "combines",
            "sorted",
            "old",
            "total",
            "top",
            "outputs");
    assertThat(report.helped(TaskType.REDUCE)).isNotEmpty().doesNotContain("total", "top", "told");
    Map.of(
            "total#1/reduces", "its reducer keeps state in field total",
            "top#1/reduces", "its reducer keeps state in field top",
            "numbers#1/maps", "its mapper keeps state in static field Numbering.number",
            "in-mapper#1/maps", "its mapper keeps state in field counts",
            "dealt#1/maps", "its partitioner keeps state in field next",
            "told#1/maps", "its mapper shares static field Telling.lastLine with its reducer")
        .forEach(
            (where, reason) ->
                assertThat(
                        report
                            .member(where.split("/")[0])
                            .at("/unsplittable/" + where.split("/")[1])
                            .asText())
                    .isEqualTo(reason));
    assertThat(batch.scratch()).isEmptyDirectory();
  }

  @Test
  void namedOutputsAndStreamingThatIsDeclaredSafeAreSplit() throws Exception {
    batch.setting("mrshare.skew", "force");
    batch.setting("mrshare.planner", "greedy");
    batch.job("outputs", "Reduces.multipleOutputs", text);
    batch.job("per-key", "Reduces.filePerKey", text + "/file-0");
    batch.oldJob("old-outputs", "outputs", text + "/file-0");
    for (String name : List.of("declared", "undeclared")) {
      TestBatch.Entry job =
          batch.add(
              name,
              Product.STREAMING,
              "-input",
              text + "/file-1",
              "-output",
              "OUT",
              "-mapper",
              "tr ' ' '\\n'",
              "-reducer",
              "uniq -c");
      if (name.equals("declared")) {
        job.conf("mrshare.skew.safe.map", true).conf("mrshare.skew.safe.reduce", true);
      }
    }

    RunReport report = batch.compare();

    assertThat(report.helped(TaskType.MAP))
        .contains("outputs", "declared")
        .doesNotContain("undeclared");
    assertThat(report.helped(TaskType.REDUCE))
        .containsAnyOf("outputs", "old-outputs")
        .doesNotContain("undeclared");
    assertThat(report.member("per-key#1").at("/unsplittable/reduces").asText())
        .isEqualTo("its reducer makes a MultipleOutputs after its set-up");
    assertThat(List.of("outputs", "old-outputs", "declared"))
        .allMatch(job -> report.member(job + "#1").at("/unsplittable/reduces").asText().isEmpty());
  }

  @Test
  @Tag("full")
  void aStreamingCommandGetsNoMoreHelpersThanThereAreCores() throws Exception {
    Path input = Files.writeString(folder.resolve("long"), ("x".repeat(999) + "\n").repeat(4000));
    batch
        .add(
            "busy",
            Product.STREAMING,
            "-input",
            input.toString(),
            "-output",
            "OUT",
            "-numReduceTasks",
            "0",
            "-mapper",
            "awk '{ s = NF; for (i = 0; i < 60000; i++) s = (s * 31 + i) % 65521; print s }'")
        .conf("mapreduce.job.maps", 1)
        .conf("mrshare.skew.safe.map", true);

    RunReport report = batch.compare();

    assertThat(report.helped(TaskType.MAP)).containsExactly("busy");
    assertThat(report.all("mitigations").get(0).findValuesAsText("worker").stream().distinct())
        .hasSizeLessThanOrEqualTo(Runtime.getRuntime().availableProcessors());
  }

  @Test
  @Tag("full")
  void anyInputIsCutBetweenRecordsOrKeyGroups() throws Exception {
    batch.setting("mrshare.skew", "force");
    batch.setting("mrshare.reduce.task.bytes", "1g");
    Path input = Files.createDirectory(folder.resolve("odd"));
    try (OutputStream out =
        new BZip2CompressorOutputStream(Files.newOutputStream(input.resolve("blocks.bz2")), 1)) {
      out.write(Inputs.text(1, 8000).getBytes(UTF_8));
    }
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(input.resolve("whole.gz")))) {
      out.write(Inputs.text(2, 3000).getBytes(UTF_8));
    }
    // Lines so short that many cuts fall inside their endings.
    Files.writeString(
        input.resolve("endings.txt"), "\uFEFF" + "é\r\n\r\r\n\nx\r".repeat(20_000) + "no end");
    batch
        .job("lines", "Maps.identity", input.toString())
        .conf(FileInputFormat.SPLIT_MAXSIZE, 30_011);
    batch
        .job("words", "Reduces.combines", input.toString())
        .conf(FileInputFormat.SPLIT_MAXSIZE, 30_011);
    // Other readers of one file are later passes of its task, and those are not split.
    batch.job("combined", "Formats.combineText", Inputs.folder(folder.resolve("two"), 900, 500));
    batch.job("sorted", "Reduces.secondarySort", text + "/file-0");
    batch.oldJob("old", "groups", text + "/file-1");
    batch
        .job("delimited", "Maps.plain", Inputs.folder(folder.resolve("own"), 900, 500))
        .conf("textinputformat.record.delimiter", "ee");

    RunReport report = batch.compare();

    assertThat(report.helped(TaskType.MAP)).containsExactlyInAnyOrder(batch.names());
    assertThat(report.helped(TaskType.REDUCE)).contains("words", "sorted", "old");
    // One member may reach a split's end while the other is cutting it.
    assertThat(report.all("mitigations"))
        .filteredOn(
            split ->
                RunReport.members(split).stream().anyMatch(List.of("lines#1", "words#1")::contains)
                    && split.get("task").asText().contains("_m_"))
        .as("all splits but one of bzip2, in which no block starts")
        .hasSize(10);
  }

  @Test
  @Tag("full")
  void stragglersAreFoundAndTheReportSaysWhyOthersWereLeft() throws Exception {
    batch.setting("mrshare.groups.max", 4);
    batch.setting("mrshare.skew.helpers.max", 3);
    Path hot =
        Files.writeString(folder.resolve("hot"), "a b c\n".repeat(100) + "hot\n".repeat(700));
    List<TestBatch.Entry> jobs =
        List.of(
            batch.job("slow", "Stragglers.pauses", text + "/file-0").conf("pause.line", 50),
            batch
                .job("stateful", "Carrying.combinesInMapper", text + "/file-1")
                .conf("pause.line", 50),
            batch
                .job("as-it-is", "Stragglers.pauses", text + "/file-1")
                .conf("pause.line", 60)
                .conf("mrshare.merge", false),
            batch.job("hot", "Stragglers.pauses", hot.toString()).conf("pause.value", 35));

    RunReport report = batch.run(0);

    jobs.forEach(job -> job.conf("pause.line", 0).conf("pause.value", 0));
    batch.assertAsStock(report, batch.names());
    assertThat(report.helped(TaskType.MAP)).containsExactly("slow");
    assertThat(report.json.get("stragglers").findValuesAsText("reason"))
        .contains(
            "stateful#1: its mapper keeps state in field counts",
            "one key holds 70% of the partition",
            "as-it-is#1: mrshare.merge is false");
    Browser.check(
        report.page(),
        "stragglers",
        browser -> {
          assertThat(browser.text("#stragglers"))
              .contains("map 0", "of slow#1", "not split: one key holds 70% of the partition");
          assertThat(browser.all("#timeline b.help, #timeline b.split, #timeline b.left"))
              .hasSizeGreaterThan(3)
              .allMatch(bar -> bar.getRect().getWidth() > 0);
        });
  }

  @Test
  @Tag("full")
  void aHelperOrAnOwnerThatDiesAtAnyStepLosesAndDoublesNothing() throws Exception {
    batch.setting("mrshare.skew", "force");
    List<String> ofHelpers =
        List.of(
            "helper-setup-map", "helper-record-map", "helper-cleanup-map", "helper-record-reduce");
    List<String> ofOwners =
        List.of("owner-cleanup-map", "owner-write-map", "owner-write-reduce", "owner-close-reduce");
    for (String step : Stream.concat(ofHelpers.stream(), ofOwners.stream()).toList()) {
      failing(step, "halt", step);
    }
    failing("throws", "throw", "helper-record-map");

    RunReport report = batch.compare();

    assertThat(ofHelpers)
        .allSatisfy(step -> assertThat(report.outcomes(step)).contains("lost", "staged"));
    assertThat(ofHelpers).allMatch(step -> report.groupsOf(step + "#1").size() == 1);
    assertThat(ofOwners).allSatisfy(step -> report.assertAlone(step, "was lost"));
    assertThat(report.all("mitigations")).hasSize(batch.names().length);
    assertThat(report.outcomes("throws")).contains("failed", "run");
    assertThat(batch.scratch()).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(strings = {"owner-cleanup-reduce", "helper-record-reduce", "owner-write-reduce"})
  @Tag("full")
  void aCoordinatorThatDiesLeavesNoRangeAndNoProcess(String step) throws Exception {
    batch.setting("mrshare.skew", "force");
    failing("hangs", "hang", step);

    try (Command run = batch.start()) {
      run.await(() -> Files.exists(folder.resolve("struck-hangs")));
      assertThat(ranges()).isNotEmpty();
      List<ProcessHandle> children = run.process.descendants().toList();
      run.process.destroyForcibly();
      for (ProcessHandle child : children) {
        // An orphan that nobody reaps stays alive, without a command.
        while (child.info().command().isPresent()) {
          Thread.sleep(50);
        }
      }
    }

    assertThat(ranges()).isEmpty();
    // The owner may have done the rest itself before it noticed.
    if (Files.exists(batch.merged.resolve("out/hangs/part-r-00000"))) {
      batch.runStock("hangs");
      assertThat(batch.merged.resolve("out/hangs/part-r-00000"))
          .hasSameBinaryContentAs(batch.stock.resolve("out/hangs/part-r-00000"));
    }
  }

  @Test
  @Tag("full")
  void aHiveStageIsJudgedFromItsPlan() throws Exception {
    batch.setting("mrshare.skew", "force");
    HiveBatch hive = new HiveBatch(batch);
    hive.setUp(
        "CREATE EXTERNAL TABLE txt ("
            + HiveBatch.COLUMNS
            + ") LOCATION '"
            + HiveBatch.rows(folder.resolve("txt"), 0, 4000)
            + "'; CREATE TABLE copy AS SELECT id, k FROM txt");
    hive.add(
        "join",
        "SET hive.auto.convert.join=false; SELECT a.id, upper(b.k) FROM txt a JOIN txt b ON a.id = b.id + 7");
    hive.add(
        "sort",
        "SET hive.vectorized.execution.enabled=false; SELECT k, id FROM txt WHERE n < 500 DISTRIBUTE BY k SORT BY k, id");
    hive.add("sums", "SELECT k, count(*) FROM copy GROUP BY k");
    hive.add(
        "salted",
        HiveBatch.function(folder, "a")
            + "SELECT salt(k), id FROM copy DISTRIBUTE BY k SORT BY id");

    RunReport report = batch.run(0);

    hive.assertAsStock(report);
    assertThat(report.helped(TaskType.MAP)).containsExactlyInAnyOrder("join", "sort");
    assertThat(report.member("sums#1").at("/unsplittable/maps").asText())
        .isEqualTo("its map aggregates rows");
    assertThat(report.member("salted#1").at("/unsplittable/maps").asText())
        .contains("calls HiveSalt");
  }

  private void failing(String name, String fault, String step) throws IOException {
    batch
        .job(name, "Stragglers.fails", Inputs.folder(folder.resolve(name), 500))
        .conf("fault", fault)
        .conf("fault.in", step)
        .conf("fault.once", folder.resolve("struck-" + name));
  }

  private List<Path> ranges() throws IOException {
    try (Stream<Path> files = Files.walk(batch.scratch())) {
      return files.filter(file -> file.getFileName().toString().startsWith("ranges-")).toList();
    }
  }
}
