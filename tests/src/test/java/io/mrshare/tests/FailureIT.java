package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A member that goes wrong fails alone, and leaves no output. */
class FailureIT extends Differential {
  @BeforeEach
  void addBystanders() {
    batch.job("a-good", "Reduces.combines", text);
    batch.job("z-good", "Maps.identity", text);
  }

  @Test
  void aMemberThatThrowsIsEvictedWhereverItThrows() throws Exception {
    List<String> places =
        List.of(
            "job-setup",
            "map",
            "combine",
            "shuffle",
            "reduce",
            "task-commit",
            "job-commit",
            "after-commit");
    places.forEach(place -> batch.faulty(place, "throw", place, text));
    batch.faulty("flaky", "throw", "reduce", text).conf("fault.once", folder.resolve("struck"));
    batch.job("follower", "Maps.plain", text).after("map");
    batch.job("second-follower", "Maps.plain", text).after("a-good").after("follower");

    RunReport report = batch.run(1);

    assertThat(report.assertMerged("a-good", "z-good").get("members")).hasSize(places.size() + 3);
    batch.assertAsStock(report, "a-good", "z-good", "flaky");
    report.assertAlone("flaky", "evicted from group 1");
    for (String place : places) {
      assertFailed(report, place, "on purpose in " + place);
      assertThat(report.groupsOf(place + "#1"))
          .as("a commit is not tried twice")
          .hasSize(place.matches("(job|after)-commit") ? 1 : 2);
    }
    assertThat(report.stderr("map")).contains("on purpose in map");
    assertThat(List.of("follower", "second-follower"))
        .allMatch(name -> report.state(name).equals("SKIPPED"));
  }

  @Test
  void aMemberThatExitsIsKnownAndTheRestStayTogether() throws Exception {
    batch.faulty("exits", "exit", "map", text);

    RunReport report = batch.run(1);

    assertFailed(report, "exits", "exited with status 7");
    report.assertAlone("exits", "it exited the JVM");
    report.assertMerged("a-good", "z-good");
    batch.assertAsStock(report, "a-good", "z-good");
  }

  @ParameterizedTest
  @CsvSource({"halt, exited with status 9", "memory, OutOfMemoryError"})
  void aCrashWithNoOwnerSplitsTheGroup(String fault, String diagnostics) throws Exception {
    batch.job("b-good", "Maps.plain", text);
    batch.faulty("crashes", fault, "reduce", text);

    RunReport report = batch.run(1);

    assertFailed(report, "crashes", diagnostics);
    assertThat(report.groupsOf("crashes#1"))
        .extracting(group -> group.get("members").size())
        .containsExactly(4, 2, 1);
    report.assertMerged("a-good", "b-good");
    batch.assertAsStock(report, "a-good", "b-good", "z-good");
  }

  @Test
  void aCrashBetweenTwoCommitsDoublesNothing() throws Exception {
    batch.faulty("m-halts", "halt", "after-commit", text);

    RunReport report = batch.run(1);

    assertFailed(report, "m-halts", "Job commit failed");
    assertThat(report.groupsOf("a-good#1")).as("it had committed").hasSize(1);
    assertThat(report.groupsOf("z-good#1")).as("it had not").hasSize(2);
    batch.assertAsStock(report, "a-good", "z-good");
  }

  @Test
  void hungAndKilledMembersAreLeftBehind() throws Exception {
    batch.faulty("hangs-in-map", "hang", "map", text).conf("mapreduce.task.timeout", 3000);
    batch.faulty("hangs-in-reduce", "hang", "reduce", text).conf("mapreduce.task.timeout", 3000);
    batch
        .client("killed", "kill", text)
        .conf("fault", "hang")
        .conf("fault.in", "map")
        .conf("fault.once", folder.resolve("struck"));

    RunReport report = batch.run(1);

    assertThat(report.assertMerged("a-good", "z-good").get("members")).hasSize(5);
    assertFailed(report, "hangs-in-map", "timed out");
    assertFailed(report, "hangs-in-reduce", "timed out");
    assertFailed(report, "killed", "killed");
    assertThat(report.member("killed#1").get("state").asText()).isEqualTo("KILLED");
    assertThat(report.stdout("killed").lines()).containsExactly("before RUNNING", "after KILLED");
    batch.assertAsStock(report, "a-good", "z-good");
  }

  @Test
  void ofTwoJobsWithOneOutputTheSecondFails() throws Exception {
    batch.add(
        "b-rival", Product.JOBS, "io.mrshare.jobs.Driver", "Reduces.combines", text, "out/a-good");

    RunReport report = batch.run(1);

    assertThat(List.of(report.state("a-good"), report.state("b-rival")))
        .containsExactlyInAnyOrder("SUCCEEDED", "FAILED");
    assertThat(report.json.get("jobs").toString()).contains("already exists");
    batch.runStock("a-good");
    assertThat(Outputs.files(batch.merged.resolve("out/a-good")))
        .isEqualTo(Outputs.files(batch.stock.resolve("out/a-good")));
  }

  @Test
  void anInterruptLeavesNothingBehind() throws Exception {
    Path struck = folder.resolve("struck");
    batch.faulty("hangs", "hang", "reduce", text).conf("fault.once", struck);
    batch.job("later", "Maps.plain", text).after("hangs");

    try (Command run = batch.start()) {
      run.await(() -> Files.exists(struck));
      List<ProcessHandle> children = run.process.descendants().toList();
      run.process.destroy();

      assertThat(run.exitCode()).isNotZero();
      assertThat(children).hasSizeGreaterThan(3).noneMatch(ProcessHandle::isAlive);
    }
    assertThat(batch.report().all("jobs"))
        .extracting(job -> job.get("state").asText())
        .containsExactly("KILLED", "KILLED", "KILLED", "SKIPPED");
    assertThat(batch.merged.resolve("out")).isEmptyDirectory();
    assertThat(batch.scratch()).isEmptyDirectory();
  }

  private void assertFailed(RunReport report, String job, String diagnostics) {
    assertThat(report.state(job)).as(job).isEqualTo("FAILED");
    assertThat(report.member(job + "#1").get("diagnostics").asText()).contains(diagnostics);
    assertThat(batch.merged.resolve("out/" + job)).doesNotExist();
  }
}
