package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Resuming, retries, timeouts and deadlines. */
class NightlyIT extends Differential {
  @Test
  void aRunThatDiedIsResumedAndNoTwoOverlap() throws Exception {
    Path struck = folder.resolve("struck");
    batch.job("done", "Maps.plain", text);
    batch.faulty("cut", "hang", "reduce", text).conf("fault.once", struck).after("done");
    batch.job("never", "Maps.identity", text).after("cut");

    try (Command run = batch.start()) {
      run.await(() -> Files.exists(struck) && Files.size(struck) > 0);
      try (Command second =
          new Command(
              Product.yarnJar(
                  folder.resolve("site").toString(),
                  Product.JAR,
                  List.of(
                      "run",
                      folder.resolve("batch.json").toString(),
                      "-Dmrshare.home=" + batch.home())),
              folder,
              Map.of(),
              folder.resolve("second"))) {
        assertThat(second.expect(2).err())
            .startsWith(
                "mrshare: batch.json is already running with these parameters, in process "
                    + run.process.pid())
            .hasLineCount(1);
      }
      Optional<ProcessHandle> group =
          ProcessHandle.of(Long.parseLong(Files.readString(struck).strip()));
      group.ifPresent(ProcessHandle::destroyForcibly);
      run.process.destroyForcibly().waitFor();
    }
    batch.resume();
    assertThat(batch.finish("run", 0)).contains("out/cut, which the last run left unfinished");

    RunReport report = batch.report();
    assertThat(report.job("done").get("reason").asText())
        .isEqualTo("it succeeded in an earlier run");
    assertThat(report.all("members"))
        .extracting(member -> member.get("name").asText())
        .containsExactly("cut#1", "never#1");
    batch.assertAsStock(report, "cut", "never");
    assertThat(batch.run(0).all("members")).isEmpty();
  }

  @Test
  void jobsAreRetriedAndTimedOutAndTheRestGoOn() throws Exception {
    batch
        .faulty("flaky", "throw", "job-commit", text)
        .conf("fault.once", folder.resolve("thrown"))
        .with("retries", 2);
    batch.faulty("hopeless", "throw", "job-commit", text).with("retries", 1);
    batch
        .faulty("stuck", "hang", "map", text)
        .conf("fault.once", folder.resolve("hung"))
        .with("timeout", "25s")
        .with("retries", 1);

    String console = batch.finish("run", 1);

    RunReport report = batch.report();
    assertThat(report.all("jobs"))
        .extracting(job -> job.get("state").asText() + job.get("attempts"))
        .containsExactly("SUCCEEDED2", "FAILED2", "SUCCEEDED2");
    assertThat(console)
        .contains(
            "stuck: attempt 1 failed, and it runs again: it took longer than its timeout of 25.0 s");
    assertThat(report.member("stuck#1").get("state").asText()).isEqualTo("KILLED");
    assertThat(folder.resolve("report/flaky.err.1")).content().contains("on purpose in job-commit");
    batch.assertAsStock(report, "flaky", "stuck");
  }

  @Test
  @Tag("full")
  void deadlinesOrderTheGroupsAndAreWatched() throws Exception {
    batch.setting("mrshare.groups.max", 1);
    batch.job("a-idle", "Maps.plain", Inputs.folder(folder.resolve("a"), 10));
    batch.job("b-path", "Maps.plain", Inputs.folder(folder.resolve("b"), 10));
    batch.job("c-urgent", "Maps.plain", text);
    batch.job("after-b", "Maps.plain", text).after("b-path");
    TestBatch.Entry last =
        batch.job("after-c", "Maps.plain", text).after("c-urgent").with("deadline", "10h");
    assertThat(batch.finish("explain", 0))
        .contains("The batch meets its deadlines as far as is known")
        .containsPattern("after-c .* maybe");
    last.with("deadline", "1ms");
    assertThat(batch.finish("explain", 0)).contains("The batch misses a deadline: 1 job late.");

    String console = batch.finish("run", 0);

    assertThat(batch.report().all("groups"))
        .extracting(group -> RunReport.members(group).get(0))
        .startsWith("c-urgent#1")
        .containsSubsequence("b-path#1", "a-idle#1");
    assertThat(console)
        .containsSubsequence(
            "warning: after-c is expected to end at",
            "c-urgent succeeded",
            "The batch misses a deadline");
    assertThat(batch.report().job("after-c").at("/timing/late").asBoolean()).isTrue();
  }
}
