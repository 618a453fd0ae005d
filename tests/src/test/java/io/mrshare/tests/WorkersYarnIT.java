package io.mrshare.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A service with default settings, whose workers are containers. */
@Tag("full")
class WorkersYarnIT extends OnCluster {
  @BeforeAll
  static void startCluster() throws Exception {
    cluster = new LocalCluster(clusterFolder);
  }

  @Test
  void smallJobsWaitForNobodyAndShareAWarmWorkerThatIsGivenBack() throws Exception {
    service.command("start", "-Dmrshare.worker.idle=20s").expect(0);
    int applications = cluster.applications().size();
    Path side = Files.writeString(folder.resolve("side"), "shipped");
    Path archive =
        Product.zip(folder.resolve("packed.zip"), Map.of("inner/side", "unpacked".getBytes(UTF_8)));
    service.submit(batch.job("token", "Leaks.job", text).conf("leak", "token")).expect(0);
    service
        .submit(
            batch
                .job("cached", "Maps.readsSideFile", text, "-files", side + "#leaked")
                .conf("side", "leaked"))
        .expect(0);
    service
        .submit(
            batch
                .job("packed", "Maps.readsSideFile", text, "-archives", archive + "#box")
                .conf("side", "box/inner/side"))
        .expect(0);
    TestBatch.Entry looks = batch.job("looks", "Leaks.job", text).conf("leak", "looks");
    Command last = service.submit(looks.conf(Job.PROGRESS_MONITOR_POLL_INTERVAL_KEY, 3_600_000));
    // Stock Hadoop would sleep for that hour.
    looks.conf.remove(Job.PROGRESS_MONITOR_POLL_INTERVAL_KEY);

    service.assertAsStock("cached", "packed", "looks");
    List<JsonNode> groups = service.status().all("groups");
    assertThat(groups)
        .hasSize(4)
        .allSatisfy(
            group -> {
              assertThat(group.get("reason").asText()).contains("it is small");
              assertThat(group.get("shapeReason").asText()).startsWith("on a worker: ");
              assertThat(group.at("/host/worker").asText()).isEqualTo("worker-1");
            });
    assertThat(cluster.applications()).hasSize(applications);
    assertThat(TestService.get(URI.create(groups.get(0).at("/host/log").asText())).body())
        .contains("printed by token")
        .doesNotContain("printed by looks");
    assertThat(last.err()).contains("completed successfully");
    awaitThat(() -> cluster.container("nodemanager", WORKER).isEmpty());
    assertNoStaging();
  }

  @Test
  void aLostWorkerCostsNoJobAndAGroupThatCrawlsMoves() throws Exception {
    service.start(2, "-Dmrshare.skew=off");
    service.submit(noted("a", "nowhere"));
    awaitPause(service.submit(noted("b", "map")), "b").destroyForcibly();
    service.client("a").expect(0);
    service.client("b").expect(0);
    assertCommittedOnce("a", "b");
    service.assertAsStock("a", "b");
    assertThat(service.status().all("groups").get(0).get("message").asText())
        .contains("The JVM of the job's tasks exited with status 137");

    // Its four reducers take turns on a worker.
    TestBatch.Entry slow =
        batch.job("slow", "Faults.reducesSlowlyOnAWorker", text).conf("mrshare.start.latest", 0);
    service.submit(slow);
    service.assertAsStock("slow");
    assertThat(service.status().all("groups"))
        .last()
        .satisfies(
            group -> {
              assertThat(group.get("reason").asText())
                  .contains("moved from group", "to go on its worker");
              assertThat(group.get("shape").asText()).isEqualTo("as it is");
            });
    assertNoStaging();
  }

  @Test
  void aJobThatHasMovedCanStillBeSplit() throws Exception {
    service.command("start").expect(0);

    service.submit(batch.job("slow", "Faults.reducesSlowlyOnAWorker", text));

    service.assertAsStock("slow");
    assertThat(service.status().all("groups"))
        .extracting(group -> group.get("shape").asText())
        .containsExactly("one JVM", "containers");
  }

  @Test
  void clientsThatFindNoServiceStartOneThatEndsItself() throws Exception {
    int applications = cluster.applications().size();
    List<String> names = IntStream.range(0, 20).mapToObj(client -> "job-" + client).toList();
    for (String name : names) {
      service.submit(
          batch
              .job(name, "Maps.unchanged", text)
              .conf("mrshare.service.autostart", true)
              .conf("mrshare.service.idle", "1m"));
    }
    for (String name : names) {
      assertThat(service.client(name).expect(0).err()).doesNotContain("stock Hadoop");
    }
    service.assertAsStock("job-0", "job-19");

    assertThat(cluster.applications().stream().skip(applications))
        .filteredOn(application -> application.getApplicationType().equals("MRSHARE"))
        .hasSize(1);
    awaitThat(
        () ->
            cluster.applications().get(applications).getFinalApplicationStatus()
                == FinalApplicationStatus.SUCCEEDED);
  }

  private static void awaitThat(Callable<Boolean> condition) throws Exception {
    // Only a guard against a hang.
    for (int tries = 0; !condition.call(); tries++) {
      assertThat(tries).isLessThan(3000);
      Thread.sleep(100);
    }
  }
}
