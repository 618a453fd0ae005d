package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FileStatus;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** A thousand jobs through one ApplicationMaster. It prints what it measures. */
@org.junit.jupiter.api.Tag("slow")
class SoakIT extends OnCluster {
  private static final int ROUNDS = 10;
  private static final int JOBS = 100;

  /** The service after a round. */
  private record Size(
      long heapKb, long threads, long classLoaders, long journalBytes, long stagedFiles) {}

  @BeforeAll
  static void startCluster() throws Exception {
    cluster = new LocalCluster(clusterFolder);
  }

  @Test
  void nothingGrowsOnceTheServiceKeepsAllThatItWill() throws Exception {
    service.start(JOBS, "-Dmrshare.service.jobs.kept=150", "-Dmrshare.planner=greedy");
    List<Size> sizes = new ArrayList<>();
    for (int round = 0; round < ROUNDS; round++) {
      Command client =
          service.submit(
              batch.add(
                  "round-" + round,
                  Product.JOBS,
                  "io.mrshare.jobs.Clients",
                  "flood",
                  text + "/file-1",
                  "OUT",
                  String.valueOf(JOBS)));
      assertThat(client.expect(0).out().lines())
          .hasSize(JOBS)
          .allMatch(line -> line.matches("true [1-9]\\d+"))
          .containsOnly(client.out().lines().findFirst().orElseThrow());
      if (round % 3 == 0 && round > 0) {
        sizes.add(measure());
        System.out.println((round + 1) * JOBS + " jobs: " + sizes.get(sizes.size() - 1));
      }
    }
    Size early = sizes.get(0);
    Size late = sizes.get(sizes.size() - 1);
    assertThat(service.status().json.at("/service/totals/mergedJobs").asInt())
        .isEqualTo(ROUNDS * JOBS);
    assertThat(late.heapKb).isLessThan(early.heapKb + 5000);
    assertThat(late.threads).isLessThanOrEqualTo(early.threads + 5);
    assertThat(late.classLoaders).isLessThanOrEqualTo(early.classLoaders);
    assertThat(late.journalBytes)
        .as("at most twice its compacted size")
        .isLessThan(5 * early.journalBytes / 2);
    assertThat(late.stagedFiles).isZero();
  }

  @Test
  void aWorkerIsNoLargerAfterAThousandJobs() throws Exception {
    service.command("start", "-Dmrshare.workers.max=1", "-Dmrshare.group.members.max=1").expect(0);
    List<List<Long>> sizes = new ArrayList<>();
    for (int round = 0; round < ROUNDS; round++) {
      // Its mapper has static fields, so each job gets classes of its own.
      service
          .submit(
              batch.add(
                  "round-" + round,
                  Product.JOBS,
                  "io.mrshare.jobs.Clients",
                  "flood-with-statics",
                  text + "/file-1",
                  "OUT",
                  String.valueOf(JOBS)))
          .expect(0);
      if (round % 3 == 0 && round > 0) {
        jcmd(WORKER, "GC.run");
        String heap = jcmd(WORKER, "GC.heap_info");
        sizes.add(
            List.of(
                kilobytes(heap, "ParOldGen.* used (\\d+)K"),
                kilobytes(heap, "Metaspace +used (\\d+)K"),
                lastingThreads(),
                (long)
                    new File(
                            "/proc/"
                                + cluster.container("nodemanager", WORKER).orElseThrow().pid()
                                + "/fd")
                        .list()
                        .length));
        System.out.println(
            (round + 1) * JOBS
                + " jobs: heap KB, metaspace KB, threads, open files "
                + sizes.get(sizes.size() - 1));
      }
    }

    assertThat(service.status().all("groups"))
        .hasSize(ROUNDS * JOBS)
        .extracting(group -> group.at("/host/worker").asText())
        .containsOnly("worker-1");
    List<Long> slack = List.of(3000L, 3000L, 5L, 10L);
    for (int figure = 0; figure < slack.size(); figure++) {
      assertThat(sizes.get(sizes.size() - 1).get(figure))
          .as("%s", sizes)
          .isLessThan(sizes.get(0).get(figure) + slack.get(figure));
    }
  }

  /**
   * HDFS keeps a job's lease renewer for a minute, so the young ones only show the rate of jobs.
   */
  private long lastingThreads() throws Exception {
    return jcmd(WORKER, "Thread.print")
        .lines()
        .filter(
            line ->
                line.startsWith("\"") && !line.matches("\"LeaseRenewer:.* elapsed=[1-6]?\\d\\..*"))
        .count();
  }

  private static long kilobytes(String text, String pattern) {
    return Long.parseLong(
        Pattern.compile(pattern).matcher(text).results().findFirst().orElseThrow().group(1));
  }

  private Size measure() throws Exception {
    for (int tries = 0; tries < 300 && staged() > 0; tries++) {
      Thread.sleep(100);
    }
    jcmd("GC.run");
    long heap =
        Pattern.compile("generation.* used (\\d+)K")
            .matcher(jcmd("GC.heap_info"))
            .results()
            .mapToLong(found -> Long.parseLong(found.group(1)))
            .sum();
    long journal = 0;
    for (FileStatus file : cluster.hdfs().globStatus(hdfs(".mrshare/services/*/journal/*/*"))) {
      // The NameNode does not know the length of an open file.
      try (InputStream in = cluster.hdfs().open(file.getPath())) {
        journal += in.readAllBytes().length;
      }
    }
    return new Size(
        heap,
        jcmd("Thread.print").lines().filter(line -> line.startsWith("\"")).count(),
        jcmd("VM.classloader_stats")
            .lines()
            .filter(line -> line.startsWith("0x") && !line.contains("DelegatingClassLoader"))
            .count(),
        journal,
        staged());
  }

  private long staged() throws IOException {
    return cluster.hdfs().globStatus(hdfs("/tmp/hadoop-yarn/staging/*/.staging/*")).length
        + cluster.hdfs().globStatus(hdfs(".mrshare/services/*/work/*/*")).length;
  }

  private String jcmd(String command) throws Exception {
    return jcmd(MASTER, command);
  }

  private String jcmd(String mainClass, String command) throws Exception {
    String master = String.valueOf(cluster.container("nodemanager", mainClass).orElseThrow().pid());
    return new Command(
            List.of(System.getProperty("java.home") + "/bin/jcmd", master, command),
            folder,
            Map.of(),
            folder.resolve("jcmd"))
        .expect(0)
        .out();
  }
}
