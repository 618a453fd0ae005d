package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Everything else that can die around a service, on two nodes. */
@org.junit.jupiter.api.Tag("slow")
class ServiceFaultsIT extends OnCluster {
  private static final String AS_APPLICATION = "-Dmrshare.uber.bytes=0";
  private static final String[] NODES = {"nodemanager", "nodemanager2"};

  @BeforeAll
  static void startCluster() throws Exception {
    Map<String, String> site = new HashMap<>(ATTEMPTS);
    site.putAll(
        Map.of(
            "yarn.resourcemanager.recovery.enabled", "true",
            "yarn.resourcemanager.fs.state-store.uri",
                clusterFolder.resolve("state").toUri().toString(),
            "yarn.resourcemanager.connect.retry-interval.ms", "1000",
            "yarn.nm.liveness-monitor.expiry-interval-ms", "30000",
            "yarn.client.nodemanager-connect.max-wait-ms", "3000",
            "yarn.client.nodemanager-connect.retry-interval-ms", "1000"));
    cluster =
        new LocalCluster(
            clusterFolder,
            Map.of("MRSHARE_CLUSTER_NODES", "2", "MRSHARE_CLUSTER_MB", "5120"),
            site);
  }

  @Test
  void aWorkerThatDiesBetweenCommitsFailsOnlyTheOneThatWasCommitting() throws Exception {
    submitThree("job-commit");
    awaitPause(service.client("b"), "b").destroyForcibly();

    assertThat(service.client("b").expect(1).err()).contains("Job commit failed", "was lost");
    service.client("c").expect(0);
    assertCommittedOnce("a", "c");
    assertThat(cluster.hdfs().exists(hdfs("out/b"))).isFalse();
    service.assertAsStock("a", "c");
    assertNoStaging();
  }

  @Test
  void aGroupsMasterMayDieWhileItRuns() throws Exception {
    submitThree("map", AS_APPLICATION);
    awaitPause(service.client("b"), "b");
    for (String node : NODES) {
      cluster.container(node, "MRAppMaster").ifPresent(ProcessHandle::destroyForcibly);
    }
    assertAllRanOnce();
  }

  @Test
  void theNodeOfTheServiceOrOfItsGroupMayDie() throws Exception {
    submitThree("map");
    awaitPause(service.client("b"), "b");
    String lost = cluster.container(NODES[0], MASTER).isPresent() ? NODES[0] : NODES[1];
    ProcessHandle node = cluster.daemon(lost);
    List<ProcessHandle> containers = node.descendants().toList();
    node.destroyForcibly();
    containers.forEach(ProcessHandle::destroyForcibly);
    goOn("b");
    assertAllRanOnce();
    cluster.script("restart", lost);
  }

  @Test
  void theResourceManagerMayRestart() throws Exception {
    submitThree("map");
    awaitPause(service.client("b"), "b");
    cluster.script("restart", "resourcemanager");
    goOn("b");
    assertAllRanOnce();
  }

  @Test
  void theJobOfAClientThatDiesStillRunsAndOneThatRunsAsItIsIsAdopted() throws Exception {
    service.start(2);
    service.submitAndAwait(noted("orphan", "nowhere")).process.destroyForcibly();
    awaitPause(service.submit(noted("alone", "map").conf("mrshare.merge", false)), "alone");
    killMaster(NODES);
    goOn("alone");
    service.submit(noted("partner", "nowhere")).expect(0);
    service.client("alone").expect(0);

    assertCommittedOnce("orphan", "alone", "partner");
    assertThat(service.groups()).containsExactly(List.of("alone"), List.of("orphan", "partner"));
    service.assertAsStock("alone", "partner");
    assertThat(Outputs.files(batch.merged.resolve("out/orphan")))
        .isEqualTo(Outputs.files(batch.merged.resolve("out/partner")));
    assertNoStaging();
  }

  @Test
  void aGroupThatEndsWhileThereIsNoServiceIsSettledByTheNext() throws Exception {
    submitThree("map", AS_APPLICATION);
    awaitPause(service.client("b"), "b");
    cluster.yarn.killApplication(
        ApplicationId.fromString(service.status().json.at("/service/application").asText()));
    goOn("b");
    service.client("c").await(() -> cluster.hdfs().exists(hdfs("out/c/_SUCCESS")));
    service.start(3);
    assertAllRanOnce();
  }

  @Test
  void aGroupWhoseWorkerEndsWithTheServiceRunsAgain() throws Exception {
    submitThree("map");
    ProcessHandle worker = awaitPause(service.client("b"), "b");
    cluster.yarn.killApplication(
        ApplicationId.fromString(service.status().json.at("/service/application").asText()));
    service.client("c").await(() -> !worker.isAlive());
    service.start(3);

    assertAllRanOnce();
  }

  /** The second stops in {@code place}. */
  private void submitThree(String place, String... settings) throws Exception {
    service.start(3, settings);
    service.submit(noted("a", "nowhere"));
    service.submit(noted("b", place));
    service.submit(noted("c", "nowhere"));
  }

  private void assertAllRanOnce() throws Exception {
    for (String name : List.of("a", "b", "c")) {
      service.client(name).expect(0);
    }
    assertCommittedOnce("a", "b", "c");
    service.assertAsStock("a", "b", "c");
    assertNoStaging();
  }
}
