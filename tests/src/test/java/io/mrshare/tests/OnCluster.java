package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A test of a service on real daemons, which its class starts. */
abstract class OnCluster extends Differential {
  static final String MASTER = "io.mrshare.yarn.ServiceMaster";
  static final String WORKER = "io.mrshare.task.worker.WorkerMain";

  /** Every kill of a test counts against the limit on attempts. */
  static final Map<String, String> ATTEMPTS = Map.of("yarn.resourcemanager.am.max-attempts", "10");

  @TempDir(cleanup = org.junit.jupiter.api.io.CleanupMode.ON_SUCCESS)
  static Path clusterFolder;

  static LocalCluster cluster;

  TestService service;

  @AfterAll
  static void stopCluster() throws Exception {
    cluster.close();
  }

  @BeforeEach
  void useCluster() throws IOException {
    cluster.hdfs().delete(hdfs("out"), true);
    cluster.hdfs().copyFromLocalFile(hdfs(text), hdfs(text));
    service = new TestService(folder, batch, Optional.of(cluster));
  }

  @AfterEach
  void stopService() throws Exception {
    service.close();
  }

  /**
   * A job that notes its commit, and stops once in {@code place} until it is told to {@link #goOn}.
   */
  TestBatch.Entry noted(String name, String place) {
    return batch
        .faulty(name, "pause", place, text)
        .conf("fault.once", folder.resolve(name))
        .conf("commits", folder.resolve("commits"));
  }

  /** Returns the process in which it has stopped. */
  ProcessHandle awaitPause(Command client, String name) throws Exception {
    Path marker = folder.resolve(name);
    client.await(() -> Files.exists(marker) && Files.size(marker) > 0);
    return ProcessHandle.of(Long.parseLong(Files.readString(marker).strip())).orElseThrow();
  }

  void goOn(String name) throws IOException {
    Files.createFile(folder.resolve(name + ".go"));
  }

  void assertCommittedOnce(String... names) throws IOException {
    assertThat(Files.readAllLines(folder.resolve("commits")))
        .containsExactlyInAnyOrderElementsOf(Stream.of(names).map("out/"::concat).toList());
  }

  /** Returns once another attempt answers. */
  void killMaster(String... nodes) throws Exception {
    long epoch = service.status().json.at("/service/epoch").asLong();
    for (String node : nodes) {
      cluster.container(node, MASTER).ifPresent(ProcessHandle::destroyForcibly);
    }
    service.start(1);
    assertThat(service.status().json.at("/service/epoch").asLong()).isEqualTo(epoch + 1);
  }

  void assertNoStaging() throws Exception {
    service.command("stop").expect(0);
    assertThat(cluster.hdfs().globStatus(hdfs("/tmp/hadoop-yarn/staging/*/.staging/*"))).isEmpty();
    assertThat(cluster.hdfs().globStatus(hdfs(".mrshare/services/*/work/*"))).isEmpty();
  }

  static org.apache.hadoop.fs.Path hdfs(String path) {
    return new org.apache.hadoop.fs.Path(path);
  }
}
