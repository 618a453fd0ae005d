package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Drivers that share a JVM, each as if it had its own. */
class HostedDriversIT extends Differential {
  @Test
  void eachKeepsItsStatusOutputAndStatics() throws Exception {
    for (String kind : List.of("plain", "returns", "closes", "throws", "exits", "terminates")) {
      hosted(kind, kind).conf("letters", kind);
    }
    hosted("hangs", "hangs").with("timeout", "5s").after("plain");
    hosted("apart", "plain").conf("mrshare.drivers.share", false);
    hosted("last", "waits").after("plain");
    batch.add("selfish", Product.JOBS, "io.mrshare.jobs.Selfish", "plain", text, "OUT");

    RunReport report = batch.run(1);

    batch.assertAsStock(report, "plain", "returns", "closes", "apart", "selfish");
    report.assertMerged("plain", "returns", "closes", "apart", "selfish");
    assertThat(
            Stream.of("returns", "closes", "throws", "exits", "terminates", "hangs", "last")
                .map(name -> process(report, name)))
        .containsOnly(process(report, "plain"));
    assertThat(Stream.of("plain", "apart", "selfish").map(name -> process(report, name)))
        .doesNotHaveDuplicates();
    assertThat(report.stdout("plain")).isEqualTo("out/plain is number 1, with plain\n");
    assertThat(report.stdout("returns"))
        .isEqualTo("out/returns is number 1, with returns\nlate 0\n");
    assertThat(report.stdout("exits")).isEqualTo("out/exits is number 1, with exits\n");
    assertThat(report.stdout("last")).isEqualTo("out/last is number 1, with null\n");
    assertThat(report.stderr("throws"))
        .contains("Exception in thread \"main\" java.lang.IllegalStateException: on purpose");
    assertThat(
            Stream.of("throws", "exits", "terminates")
                .map(name -> report.job(name).get("exitCode").asInt()))
        .containsExactly(1, 3, 4);
    assertThat(report.job("hangs").get("reason").asText()).contains("timeout");
    assertThat(Files.getLastModifiedTime(batch.merged.resolve("out-hangs.beat")))
        .as("a driver that was stopped writes no more")
        .isLessThan(Files.getLastModifiedTime(batch.merged.resolve("out/last/_SUCCESS")));
    assertThat(report.state("last")).isEqualTo("SUCCEEDED");
    assertThat(folder.resolve("report/mrshare.log"))
        .content()
        .contains("io.mrshare.jobs.Selfish calls java.lang.System.setProperty");
  }

  @Test
  @Tag("full")
  void aHundredAndSixtyMeetInOneRound() throws Exception {
    IntStream.range(0, 160)
        .forEach(
            job -> hosted("job-" + job, "plain").conf("letters", (char) ('a' + job % 26) + "e"));
    batch.withoutDriverLimit();
    batch.setting("mrshare.group.members.max", 160);
    batch.setting("mrshare.planner", "greedy");

    RunReport report = batch.run(0);

    assertThat(report.assertMerged(batch.names()).get("members")).hasSize(160);
    batch.assertAsStock(report, "job-0", "job-77", "job-159");
  }

  private TestBatch.Entry hosted(String name, String kind) {
    return batch.add(name, Product.JOBS, "io.mrshare.jobs.Hosted", kind, text, "OUT");
  }

  private static String process(RunReport report, String job) {
    return report
        .stderr(job)
        .lines()
        .filter(line -> line.startsWith("process "))
        .findFirst()
        .orElseThrow();
  }
}
