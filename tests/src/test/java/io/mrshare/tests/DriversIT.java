package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What drivers can do, and how rounds form around them. */
@Tag("full")
class DriversIT extends Differential {
  static final List<String> INSPECTION =
      List.of(
          "MAP 2 [true, true]",
          "REDUCE 3 [true, true]",
          "events 5",
          "listed true",
          "older API 3",
          "unknown null",
          "trackers 1");

  @Test
  void chainedJobsMeetInEachRound() throws Exception {
    batch.client("a", "chain", text);
    batch.client("b", "chain", text).conf("letters", "et");

    RunReport report = batch.compare();

    assertThat(report.all("groups"))
        .extracting(RunReport::members)
        .containsExactly(List.of("a#1", "b#1"), List.of("a#2", "b#2"));
    assertThat(report.stdout("a")).matches("long words: [1-9]\\d+\n");
  }

  @Test
  void aDriverSeesItsMemberAsAJobOfItsOwn() throws Exception {
    batch.client("merged", "inspect", text);
    batch.client("alone", "inspect", text).conf("mrshare.merge", false);
    batch.client("background", "background", text);
    batch.client("ignores-failure", "ignore", text).conf("fault", "throw").conf("fault.in", "map");
    batch.client("<b>Ünï/cødé</b> $(x)", "3", text);

    RunReport report = batch.run(1);

    report.assertMerged("merged", "background");
    for (String name : List.of("merged", "alone")) {
      assertThat(report.stdout(name).lines())
          .contains("status [SUCCEEDED, 1.0, 1.0, HIGH, default, out/" + name + ", true]")
          .containsAll(INSPECTION);
    }
    assertThat(report.all("members"))
        .extracting(member -> member.get("id"))
        .doesNotHaveDuplicates();
    assertThat(batch.merged.resolve("out/background/_SUCCESS")).exists();
    assertThat(report.state("ignores-failure")).isEqualTo("FAILED");
    assertThat(report.job("<b>Ünï/cødé</b> $(x)").get("exitCode").asInt()).isEqualTo(3);
  }

  @Test
  void aRoundDoesNotWaitForEverForABusyDriver() throws Exception {
    batch.setting("mrshare.round.wait", "500ms");
    batch.job("prompt", "Maps.plain", text);
    batch.add(
        "busy",
        Product.JOBS,
        "io.mrshare.jobs.Clients",
        "dawdle",
        text,
        "OUT",
        "out/prompt/_SUCCESS");

    assertThat(batch.run(0).all("groups"))
        .extracting(RunReport::members)
        .containsExactly(List.of("prompt#1"), List.of("busy#1"));
  }

  @Test
  void onlySoManyDriversLiveAtOnce() throws Exception {
    batch.setting("mrshare.drivers.max", 2);
    List.of("a", "b", "c").forEach(name -> batch.job(name, "Maps.plain", text));

    assertThat(batch.run(0).all("groups"))
        .extracting(RunReport::members)
        .containsExactly(List.of("a#1", "b#1"), List.of("c#1"));
  }

  @Test
  void embeddedTasksSeeTheDriversDirectory() throws Exception {
    Files.writeString(batch.merged.resolve("beside"), "here");
    batch.job("a", "Maps.readsSideFile", text).conf("side", "beside");
    batch.job("b", "Maps.plain", text);

    batch.run(0).assertMerged("a", "b");

    assertThat(batch.merged.resolve("out/a/part-r-00000")).content(UTF_8).contains("side:here\t2");
    assertThat(batch.merged.resolve("beside")).hasContent("here");
  }
}
