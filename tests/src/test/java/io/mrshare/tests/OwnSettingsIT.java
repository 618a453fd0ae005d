package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Map;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Jobs that differ in one ordinary setting each, on YARN. */
@Tag("full")
class OwnSettingsIT extends OnCluster {
  @BeforeAll
  static void startCluster() throws Exception {
    cluster =
        new LocalCluster(
            clusterFolder, Map.of(), Map.of("yarn.cluster.max-application-priority", "10"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theyAreOneGroupAndEachSettingHoldsForItsJobAlone(boolean onWorker) throws Exception {
    if (!onWorker) {
      batch.setting("mrshare.uber.bytes", 0);
    }
    // The first by name gives the group its other settings.
    batch
        .job("a-small-heap", "Maps.plain", text)
        .conf("mapred.child.java.opts", "-Xmx200m -XX:+UseSerialGC")
        .conf("dfs.replication", 2);
    batch
        .job("heap", "Maps.needsHeap", text)
        .conf("mapred.child.java.opts", "-Xmx2000m")
        .conf("heap.mb", 1700);
    batch.job("plain", "Maps.plain", text).conf("letters", "a");
    batch.job("urgent", "Maps.plain", text).conf("mapreduce.job.priority", "HIGH");
    batch.job("blocks", "Reduces.combines", text).conf("dfs.blocksize", "2m");
    batch.job("private", "Maps.identity", text).conf("fs.permissions.umask-mode", "077");
    batch.job("tolerant", "Maps.plain", text).conf("mapreduce.map.failures.maxpercent", 50);
    Path projects = cluster.hdfs().makeQualified(hdfs("/projects"));
    batch.job("elsewhere", "Maps.needsHeap", text).conf("mapreduce.job.working.dir", projects);

    RunReport report = batch.run(0);

    JsonNode group = report.assertMerged(batch.names());

    assertThat(group.get("shape").asText()).isEqualTo(onWorker ? "one JVM" : "containers");
    FileStatus plain = firstPart("plain");
    assertThat(firstPart("a-small-heap").getReplication())
        .isEqualTo((short) 2)
        .isNotEqualTo(plain.getReplication());
    assertThat(firstPart("blocks").getBlockSize())
        .isEqualTo(2 << 20)
        .isNotEqualTo(plain.getBlockSize());
    assertThat(firstPart("private").getPermission()).hasToString("rw-------");
    assertThat(plain.getPermission()).hasToString("rw-r--r--");
    assertThat(report.stderr("elsewhere")).contains("projects=1400");
    assertThat(report.stderr("heap")).contains(System.getProperty("user.name") + "=1400");
    try (var in = cluster.hdfs().open(firstPart("heap").getPath())) {
      assertThat(in).hasContent("enough\t1400");
    }
    if (!onWorker) {
      assertThat(cluster.applications())
          .filteredOn(application -> application.getApplicationType().equals("MAPREDUCE"))
          .extracting(ApplicationReport::getPriority)
          .extracting(priority -> priority.getPriority())
          .containsExactly(4);
    }
    Map<String, String> merged = fetchOutputs("merged-copy");
    batch.runStock(batch.names());
    assertThat(merged).isEqualTo(fetchOutputs("stock-copy"));
  }

  private static FileStatus firstPart(String job) throws IOException {
    return cluster.hdfs().globStatus(hdfs("out/" + job + "/part-*"))[0];
  }

  private Map<String, String> fetchOutputs(String name) throws IOException {
    cluster.hdfs().copyToLocalFile(true, hdfs("out"), hdfs(folder.resolve(name).toString()), true);
    return Outputs.files(folder.resolve(name));
  }
}
