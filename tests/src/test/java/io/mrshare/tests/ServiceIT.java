package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The service as a local process, and clients that are started one by one. */
class ServiceIT extends Differential {
  private TestService service;

  @BeforeEach
  void createService() throws IOException {
    service = new TestService(folder, batch, Optional.empty());
  }

  @AfterEach
  void stopService() throws Exception {
    service.close();
  }

  @Test
  void separateDriversAreMergedAndHadoopsCommandsSeeThem() throws Exception {
    service.start(4, "-Dmrshare.service.queue.max=4");
    assertThat(service.start(1)).contains("was running already");
    Command words = service.submitAndAwait(batch.job("words", "Reduces.combines", text));
    Command doomed = service.submitAndAwait(batch.job("<b>doomed", "Maps.unchanged", text));
    URI page = service.page();
    Browser.check(
        page,
        "service",
        browser -> assertThat(browser.text("#waiting")).contains("out/words#1", "out/<b>doomed#2"));
    assertThat(TestService.get(page.resolve("/")).statusCode()).isEqualTo(403);

    assertThat(service.mapredJob("-list"))
        .contains("Total jobs:2", TestService.idOf(words), "PREP");
    assertThat(service.mapredJob("-kill", TestService.idOf(doomed))).contains("Killed job");
    doomed.expect(1);
    service.submit(batch.job("sorted", "Reduces.secondarySort", text));
    service.submit(batch.oldJob("old", "combines", text));
    service.submit(batch.job("outputs", "Reduces.multipleOutputs", text));
    service.assertAsStock("words", "sorted", "old", "outputs");

    assertThat(service.groups())
        .anyMatch(group -> group.containsAll(List.of("words", "sorted", "outputs")));
    assertThat(service.mapredJob("-status", TestService.idOf(words)))
        .contains("Job state: SUCCEEDED");
    assertThat(service.mapredJob("-counter", TestService.idOf(words), "words", "long").strip())
        .isEqualTo(Outputs.counters(words.err()).get(0).get("words: long").toString());
    assertThat(TestService.get(page.resolve("jmx")).body()).contains("\"JobsKilled\" : 1");
    assertThat(
            new RunReport(folder, TestService.get(page.resolve("status.json")).body())
                .json
                .at("/service/totals/bytesSaved")
                .asLong())
        .isGreaterThanOrEqualTo(2 * Inputs.size(text));
  }

  @Test
  @Tag("full")
  void itsFilesArePrivateAndNoSecretIsShown() throws Exception {
    service.start(2);
    for (String name : List.of("a", "b")) {
      service.submit(
          batch.job(name, "Maps.unchanged", text).conf("fs.s3a.secret.key", "swordfish"));
    }
    service.client("a").expect(0);
    service.client("b").expect(0);
    Path home = batch.home().resolve("services/" + service.status().json.get("batch").asText());
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(home)))
        .isEqualTo("rwx------");
    String key = new ObjectMapper().readTree(home.resolve("address").toFile()).get("key").asText();
    List<String> shown = new ArrayList<>(List.of(service.client("a").output()));
    URI page = service.page();
    for (String route : List.of("", "status.json", "jmx")) {
      shown.add(TestService.get(page.resolve(route)).body());
    }
    try (Stream<Path> files = Files.walk(home)) {
      files
          .filter(file -> file.toString().matches(".*\\.(log|txt)"))
          .map(Command::read)
          .forEach(shown::add);
    }
    assertThat(shown)
        .hasSizeGreaterThan(6)
        .noneMatch(words -> words.contains(key) || words.contains("swordfish"));
  }

  @Test
  @Tag("full")
  void aBatchMeetsOtherClientsAndStopDrains() throws Exception {
    service.start(3, "-Dmrshare.round.wait=5m");
    service.submitAndAwait(batch.job("loose", "Maps.unchanged", text));
    batch.clear();
    batch.job("a", "Reduces.combines", text);
    batch.job("b", "Reduces.secondarySort", text);
    batch.setting("mrshare.service.name", service.status().json.get("batch").asText());
    RunReport report = batch.compare();
    assertThat(RunReport.members(report.assertMerged("a", "b"))).contains("out/loose#1");
    assertThat(report.all("members")).hasSize(2);

    service.submitAndAwait(batch.job("last", "Maps.unchanged", text));
    assertThat(service.command("stop").expect(0).out()).contains("has stopped");
    service.assertAsStock("last");
    assertThat(service.command("status").expect(1).err())
        .contains("is not running")
        .hasLineCount(1);
  }

  @Test
  @Tag("full")
  void withoutAServiceOrRoomAJobRunsOnStockOrIsRefused() throws Exception {
    Command chain = service.submit(batch.client("chain", "chain", text));
    Command required =
        service.submit(
            batch.job("required", "Maps.unchanged", text).conf("mrshare.service.required", true));
    service.assertAsStock("chain");
    assertThat(chain.err()).containsOnlyOnce("is not running, so jobs run on stock Hadoop");
    assertThat(required.expect(1).err())
        .contains("is not running, and mrshare.service.required is true");

    service.start(9, "-Dmrshare.service.queue.max=1");
    service.submitAndAwait(batch.job("first", "Maps.unchanged", text));
    assertThat(service.submit(batch.job("second", "Maps.unchanged", text)).expect(1).err())
        .contains("is full: it has 1 job to finish");
    assertThat(Stream.of("required", "second"))
        .noneMatch(name -> Files.exists(batch.merged.resolve("out/" + name)));
  }

  @Test
  @Tag("full")
  void jobsWithNothingToGainOrNoTimeDoNotWait() throws Exception {
    service.start(9);
    Command patient = service.submitAndAwait(batch.job("patient", "Maps.unchanged", text));
    service
        .submit(batch.job("unmergeable", "Maps.unchanged", text).conf("mrshare.merge", false))
        .expect(0);
    service
        .submit(batch.job("prompt", "Maps.unchanged", text).conf("mrshare.start.latest", 0))
        .expect(0);
    assertThat(patient.process.isAlive()).isTrue();
    service
        .submit(batch.job("hurried", "Maps.unchanged", text).conf("mrshare.start.latest", "1s"))
        .expect(0);
    assertThat(service.groups())
        .containsExactly(List.of("unmergeable"), List.of("prompt"), List.of("hurried", "patient"));
  }

  @Test
  @Tag("full")
  void withoutAWindowNeitherASmallJobWaitsNorOneOverANewInput() throws Exception {
    Path large = folder.resolve("large");
    try (OutputStream out = Files.newOutputStream(large)) {
      for (int megabyte = 0; megabyte < 130; megabyte++) {
        out.write(("x".repeat(1023) + "\n").repeat(1024).getBytes(UTF_8));
      }
    }
    assertThat(service.command("start").expect(0).out())
        .contains("jobs wait only where that has paid");
    service.submit(batch.job("small", "Maps.unchanged", text)).expect(0);
    service.submit(batch.job("large", "Maps.unchanged", large.toString()));

    service.assertAsStock("small", "large");
    assertThat(service.status().json.get("groups").findValuesAsText("reason"))
        .containsExactly(
            "runs alone: it is small, and waits for no round",
            "runs alone: it is unlikely to meet another job over its input, and waits for no round");
  }

  @Test
  @Tag("full")
  void clientsStartTheServiceThatTheyNeed() throws Exception {
    List<String> names = List.of("a", "b", "c", "d");
    for (String name : names) {
      service.submit(
          batch.job(name, "Maps.unchanged", text).conf("mrshare.service.autostart", true));
    }
    service.assertAsStock(names.toArray(String[]::new));

    assertThat(service.status().json.at("/service/epoch").asInt()).isEqualTo(1);
    assertThat(service.status().json.at("/service/totals/succeeded").asInt())
        .isEqualTo(names.size());
  }

  @Test
  @Tag("full")
  void acceptedJobsOutliveTheProcessAndRunOnce() throws Exception {
    Path struck = folder.resolve("struck");
    Path commits = folder.resolve("commits");
    service.start(3);
    service.submitAndAwait(batch.faulty("a", "none", "nowhere", text).conf("commits", commits));
    service.submitAndAwait(
        batch.faulty("b", "hang", "map", text).conf("commits", commits).conf("fault.once", struck));
    crash();
    service.start(3);
    Command last =
        service.submit(batch.faulty("c", "none", "nowhere", text).conf("commits", commits));
    last.await(() -> Files.exists(struck));
    crash();
    assertThat(service.command("stop").expect(1).err()).contains("has ended before its jobs did");
    service.start(3);
    last.expect(0);

    assertThat(Files.readAllLines(commits)).containsExactlyInAnyOrder("out/a", "out/b", "out/c");
    service.assertAsStock("a", "b", "c");
    crash();
    service.start(3);
    assertThat(service.groups()).containsExactly(List.of("a", "b", "c"));
    assertThat(service.mapredJob("-counter", TestService.idOf(last), "words", "long").strip())
        .matches("[1-9]\\d+");
  }

  private void crash() throws Exception {
    ProcessHandle process =
        ProcessHandle.of(
                Long.parseLong(
                    service
                        .status()
                        .json
                        .at("/service/application")
                        .asText()
                        .replace("process ", "")))
            .orElseThrow();
    assertThat(process.destroyForcibly()).isTrue();
  }
}
