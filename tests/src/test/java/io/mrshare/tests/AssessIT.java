package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** {@code assess} on the files that stock jobs have left with a real history server. */
@Tag("full")
class AssessIT extends OnCluster {
  private static final String HISTORY = "/tmp/hadoop-yarn/staging/history";

  @BeforeAll
  static void startCluster() throws Exception {
    cluster = new LocalCluster(clusterFolder);
  }

  @Test
  void itAgreesWithARunAndSkipsWhatIsDamaged() throws Exception {
    batch
        .add("words", Product.EXAMPLES, "wordcount", text, "OUT")
        .conf("mapreduce.job.tags", "night")
        .conf("mapreduce.jobhistory.jhist.format", "json");
    batch.add("mean", Product.EXAMPLES, "wordmean", text, "OUT");
    batch
        .add("tokyo", Product.EXAMPLES, "wordcount", text, "OUT")
        .conf("mapred.child.env", "TZ=Asia/Tokyo");
    batch.stockOn(cluster);
    batch.runStock(batch.names());
    Path copy = folder.resolve("history [1]");
    // A job writes these before it tells the ResourceManager of its end.
    while (cluster.applications().stream()
        .anyMatch(application -> application.getFinishTime() == 0)) {
      Thread.sleep(100);
    }
    // The server moves them when it is asked.
    for (ApplicationReport application : cluster.applications()) {
      cluster.script(
          "job",
          "-status",
          application.getApplicationId().toString().replace("application", "job"));
    }

    assertThat(service.command("assess", HISTORY).expect(0).out())
        .contains(
            "Assessed 3 jobs",
            "2 jobs in 1 group",
            "Would run on a worker: 3 jobs",
            "they differ in mapreduce.map.env");

    cluster.hdfs().copyToLocalFile(false, hdfs(HISTORY), hdfs(copy.toString()), true);
    damage(copy);
    Map<String, String> before = Outputs.files(copy);
    Command assess =
        service
            .command(
                "assess",
                copy.toString(),
                "--json",
                "--report",
                folder.resolve("assessed").toString())
            .expect(0);
    JsonNode result = new ObjectMapper().readTree(assess.out());
    assertThat(List.of("jobs", "merged", "skipped"))
        .map(field -> result.get(field).asInt())
        .containsExactly(3, 2, 4);
    assertThat(result.get("predictedSeconds").asDouble())
        .isPositive()
        .isLessThan(result.get("seconds").asDouble());
    assertThat(assess.err())
        .contains(
            "Reading 7 jobs",
            "not a JobHistory file",
            "ends before its job does",
            "no conf.xml",
            "job_1_4_conf.xml")
        .doesNotContain("\tat ");
    assertThat(Files.readAllLines(folder.resolve("assessed/jobs.jsonl")))
        .hasSize(3)
        .filteredOn(line -> line.contains("\"merged\":true"))
        .hasSize(2);
    assertThat(Outputs.files(copy)).isEqualTo(before);
    assertThat(service.command("assess", text).expect(2).err()).contains("there is no .jhist file");

    cluster.hdfs().delete(hdfs("out"), true);
    RunReport report = batch.run(0);
    report.assertMerged("words", "mean");
    report.assertAlone("tokyo", "they differ in mapreduce.map.env");
  }

  private static void damage(Path history) throws IOException {
    byte[] whole;
    try (Stream<Path> files = Files.walk(history)) {
      whole =
          Files.readAllBytes(
              files
                  .filter(file -> file.toString().endsWith(".jhist"))
                  .min(Comparator.comparingLong(file -> file.toFile().length()))
                  .orElseThrow());
    }
    Files.writeString(history.resolve("job_1_1-a.jhist"), "something else");
    Files.write(history.resolve("job_1_2-a.jhist"), Arrays.copyOf(whole, whole.length - 200));
    Files.write(history.resolve("job_1_3-a.jhist"), whole);
    Files.write(history.resolve("job_1_4-a.jhist"), whole);
    Files.writeString(history.resolve("job_1_4_conf.xml"), "<configuration><prop");
  }
}
