package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The documented action in Oozie's own launcher code, and what Hadoop's tools see of its job. */
@Tag("full")
class OozieIT extends OnCluster {
  private static final Path OOZIE = Product.CHECKOUT.resolve("tests/target/oozie-lib");
  private final long launchTime = System.currentTimeMillis();

  /** The queue has room for five ApplicationMasters, and the placeholders will take it all. */
  @BeforeAll
  static void startCluster() throws Exception {
    Map<String, String> site = new HashMap<>(ATTEMPTS);
    site.put("yarn.scheduler.minimum-allocation-mb", "1024");
    cluster = new LocalCluster(clusterFolder, Map.of(), site);
  }

  @Test
  void actionsMergeAreKilledByTagAndStayInTheHistory() throws Exception {
    service.start(4, "-Dmrshare.uber.bytes=0");
    Map<String, Command> actions = new LinkedHashMap<>();
    for (String name : List.of("a", "retried")) {
      actions.put(name, awaitSubmission(launch(name, name)));
    }
    killMaster("nodemanager");
    actions.get("a").await(() -> placeholders("retried").size() == 2 && running("retried") == 1);

    // A launcher begins by killing what an earlier attempt of its action has left.
    Command first = actions.put("retried", awaitSubmission(launch("retried", "second-attempt")));
    assertThat(first.expect(1).output()).contains("failed with state KILLED");
    for (String name : List.of("b", "c")) {
      actions.put(name, launch(name, name));
    }
    for (Command action : actions.values()) {
      action.expect(0);
    }

    assertThat(service.groups()).singleElement().satisfies(jobs -> assertThat(jobs).hasSize(4));
    assertThat(actions.get("a").output()).containsPattern("The url to track the job: http://\\S+");
    assertNoStaging();
    assertThat(placeholders("b"))
        .isNotEmpty()
        .extracting(ApplicationReport::getFinalApplicationStatus)
        .containsOnly(FinalApplicationStatus.SUCCEEDED);
    String id = TestService.idOf(actions.get("a"));
    assertThat(job("-status", id))
        .contains("Job state: SUCCEEDED", "Number of maps: 2", "Map input records=1400")
        .containsPattern("HDFS: Number of bytes read=[1-9]")
        .containsPattern("CPU time spent \\(ms\\)=[1-9]")
        .contains(
            "HDFS: Number of bytes written="
                + cluster.hdfs().getContentSummary(hdfs("out/a")).getLength());
    assertThat(job("-history", "all", id))
        .contains("Status: SUCCEEDED", id.replace("job", "task") + "_r_000000");
    assertThat(job("-status", TestService.idOf(first))).contains("Job state: KILLED");

    batch.add("stock", Product.EXAMPLES, "wordcount", text, "OUT");
    batch.runStock("stock");
    for (String name : List.of("a", "b", "c", "second-attempt")) {
      assertThat(cluster.hdfs().getFileChecksum(hdfs("out/" + name + "/part-r-00000")))
          .isEqualTo(cluster.hdfs().getFileChecksum(hdfs("out/stock/part-r-00000")));
    }
  }

  private Command launch(String action, String output) throws IOException {
    String recipe =
        Product.recipe("xml").replace("${input}", text).replace("${output}", "out/" + output);
    Path directory = Files.createDirectories(folder.resolve("launcher-" + output));
    Configuration conf = new Configuration(cluster.settings);
    conf.set("oozie.child.mapreduce.job.tags", "oozie-" + action);
    conf.set(
        "oozie.action.java.main",
        StringUtils.substringBetween(recipe, "<main-class>", "</main-class>"));
    conf.setLong("oozie.job.launch.time", launchTime);
    try (OutputStream out = Files.newOutputStream(directory.resolve("action.xml"))) {
      conf.writeXml(out);
    }
    Path site = service.writeSite("site-" + output, Map.of("mapreduce.framework.name", "yarn"));
    List<String> command =
        new ArrayList<>(
            List.of(
                Product.JAVA,
                "-XX:TieredStopAtLevel=1",
                "-Doozie.action.conf.xml=" + directory.resolve("action.xml"),
                "-cp",
                Stream.of(
                        directory,
                        site,
                        cluster.conf,
                        Product.HADOOP,
                        OOZIE + "/*",
                        Product.EXAMPLES,
                        Product.JAR)
                    .map(Object::toString)
                    .collect(Collectors.joining(File.pathSeparator)),
                "org.apache.oozie.action.hadoop.JavaMain"));
    command.addAll(List.of(StringUtils.substringsBetween(recipe, "<arg>", "</arg>")));
    return new Command(command, directory, Map.of(), directory.resolve("log"));
  }

  private static Command awaitSubmission(Command action) throws Exception {
    action.await(() -> action.err().contains("Running job"));
    return action;
  }

  private static List<ApplicationReport> placeholders(String action) throws Exception {
    return cluster.applications().stream()
        .filter(application -> application.getApplicationTags().contains("oozie-" + action))
        .toList();
  }

  private static long running(String action) throws Exception {
    return placeholders(action).stream()
        .filter(
            application ->
                application.getFinalApplicationStatus() == FinalApplicationStatus.UNDEFINED)
        .count();
  }

  /** What a stock {@code mapred job} prints. */
  private static String job(String... args) throws IOException, InterruptedException {
    return cluster.script(Stream.concat(Stream.of("job"), Stream.of(args)).toArray(String[]::new));
  }
}
