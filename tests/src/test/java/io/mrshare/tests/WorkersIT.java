package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Jobs that follow each other on one worker. */
class WorkersIT extends Differential {
  /** What a worker removes, and goes on. */
  static final List<String> UNDONE =
      List.of("static", "file-system", "temporary", "token", "cache-link", "property", "zone");

  private static final Map<String, String> RETIRING =
      new TreeMap<>(
          Map.of(
              "thread", "the thread 'leaked'",
              "hook", "a shutdown hook",
              "process", "a process running",
              "port", "ServerSocket",
              "handler", "uncaught exceptions",
              "memory", "of memory stay in use",
              "open-file", "/etc/passwd open",
              "native", "the native library libleaked",
              "streams", "System.setOut",
              "resource", "leaked.xml"));

  @BeforeEach
  void useOneWorker() {
    batch.setting("mrshare.workers.max", 1);
    batch.setting("mrshare.uber.bytes", "1g");
    batch.setting("mrshare.group.members.max", 1);
    batch.setting("mrshare.sample", "never");
  }

  @Test
  void noJobFindsWhatTheOneBeforeHasLeft() throws Exception {
    List<String> leaks = Stream.concat(UNDONE.stream(), RETIRING.keySet().stream()).toList();
    batch.add(
        "leaks",
        Product.JOBS,
        Stream.concat(Stream.of("io.mrshare.jobs.Leaks", text + "/file-0", "OUT"), leaks.stream())
            .toArray(String[]::new));
    batch.job("alone", "Leaks.job", text + "/file-0").conf("leak", "looks").after("leaks");

    RunReport report = batch.run(0);

    batch.assertAsStock(report, "alone");
    for (int i = 0; i < leaks.size(); i++) {
      String leak = leaks.get(i);
      JsonNode leaking = report.groupOf("leaks#" + (2 * i + 1));
      JsonNode looking = report.groupOf("leaks#" + (2 * i + 2));
      assertThat(Outputs.files(batch.merged.resolve("out/leaks/" + leak + "/looks")))
          .as(leak)
          .isEqualTo(Outputs.files(batch.stock.resolve("out/alone")));
      assertThat(leaking.at("/host/worker").asText()).as(leak).isNotEmpty();
      assertThat(looking.at("/host/worker").equals(leaking.at("/host/worker")))
          .as("%s: %s", leak, leaking.get("host"))
          .isEqualTo(UNDONE.contains(leak));
      assertThat(leaking.at("/host/retired").asText())
          .as(leak)
          .contains(RETIRING.getOrDefault(leak, ""));
      assertThat(Path.of(leaking.at("/host/log").asText()))
          .content()
          .contains("printed by " + leak)
          .doesNotContain("printed by looks");
    }
    assertThat(report.log(report.groupOf("leaks#" + (2 * leaks.indexOf("hook") + 1))))
        .contains("the hook has run");
    assertThat(batch.scratch()).isEmptyDirectory();
  }

  @Test
  @Tag("full")
  void jobsOfEveryKindEqualStockInAnyOrder() throws Exception {
    Path side = Files.writeString(folder.resolve("side"), "shipped");
    List<TestBatch.Entry> jobs = new ArrayList<>();
    for (String change :
        ("Maps.plain Maps.identity Maps.mutatesInput Maps.describesTask Maps.stopsEarly Maps.keepsStatics Maps.manyCounters Maps.chained"
                + " Reduces.combines Reduces.combinerDropsKeys Reduces.configuredPartitioner Reduces.secondarySort Reduces.descending Reduces.neverGroups"
                + " Reduces.multipleOutputs Formats.writeSequence Formats.keyValueText Formats.combineText Carrying.runningTotal Carrying.combinesInMapper")
            .split(" ")) {
      jobs.add(batch.job(change, change, text));
    }
    jobs.add(batch.job("statics-again", "Maps.keepsStatics", text));
    jobs.add(
        batch
            .job("cached", "Maps.readsSideFile", text, "-files", side.toString())
            .conf("side", "side"));
    jobs.add(batch.oldJob("old", "groups", text));
    jobs.add(batch.add("words", Product.EXAMPLES, "wordcount", text, "OUT"));
    jobs.add(
        batch.add(
            "streaming",
            Product.STREAMING,
            "-input",
            text,
            "-output",
            "OUT",
            "-mapper",
            "tr a-z A-Z",
            "-reducer",
            "uniq"));
    String[] compared = batch.names();
    UNDONE.forEach(
        leak -> jobs.add(batch.job(leak, "Leaks.job", text + "/file-0").conf("leak", leak)));
    Collections.shuffle(jobs, new Random(Long.getLong("workers.seed", 1)));
    IntStream.range(1, jobs.size()).forEach(i -> jobs.get(i).after(jobs.get(i - 1).name));

    RunReport report = batch.run(0);

    jobs.forEach(job -> job.after.clear());
    batch.assertAsStock(report, compared);
    assertThat(report.all("groups"))
        .extracting(group -> group.at("/host/worker").asText())
        .hasSize(jobs.size())
        .containsOnly("worker-1");
  }
}
