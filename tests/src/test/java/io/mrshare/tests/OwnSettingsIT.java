package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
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
    var projects = cluster.hdfs().makeQualified(hdfs("/projects"));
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

  @Test
  void eachMemberHasItsOwnVariablesFilesClassesLoggingAndNotification() throws Exception {
    List<String> calls = new CopyOnWriteArrayList<>();
    HttpServer listener =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    listener.createContext(
        "/",
        call -> {
          calls.add(call.getRequestURI().getQuery());
          call.sendResponseHeaders(200, -1);
          call.close();
        });
    listener.start();
    try {
      addSurroundings(
          "http://127.0.0.1:" + listener.getAddress().getPort() + "/?$jobId=$jobStatus");
      RunReport onWorker = batch.run(0);
      assertThat(onWorker.assertMerged(batch.names()).get("shape").asText()).isEqualTo("one JVM");
      assertThat(calls).containsExactly(onWorker.member("red#1").get("id").asText() + "=SUCCEEDED");
      Map<String, String> ofWorker = fetchOutputs("worker-copy");

      Path log4j =
          Files.writeString(
              folder.resolve("log4j.properties"),
              """
        log4j.rootLogger=WARN,own
        log4j.logger.surroundings=DEBUG
        log4j.appender.own=org.apache.log4j.FileAppender
        log4j.appender.own.file=${yarn.app.container.log.dir}/own.log
        log4j.appender.own.layout=org.apache.log4j.SimpleLayout
        """);
      batch
          .job("logging", "Surroundings.job", text)
          .conf("mapreduce.job.log4j-properties-file", log4j);
      assertThat(batch.run(0).assertMerged(batch.names()).get("shape").asText())
          .isEqualTo("containers");
      try (Stream<Path> logs = Files.walk(clusterFolder.resolve("logs/containers"))) {
        assertThat(
                logs.filter(log -> log.endsWith("own.log"))
                    .flatMap(log -> Command.read(log).lines())
                    .distinct())
            .containsExactly("DEBUG - seen by out/logging");
      }
      Map<String, String> merged = fetchOutputs("merged-copy");

      batch.stockOn(cluster);
      batch.runStock(batch.names());
      assertThat(merged).isEqualTo(fetchOutputs("stock-copy")).containsAllEntriesOf(ofWorker);
    } finally {
      listener.stop(0);
    }
    Map.of(
            "red",
            "colour:red,red",
            "blue",
            "reducer:blue",
            "archive",
            "library:packed",
            "first",
            "site:own",
            "loader",
            "site:own",
            "site-first",
            "site:UTF-8",
            "logging",
            "debug:true")
        .forEach(
            (job, fact) ->
                assertThat(folder.resolve("merged-copy/" + job + "/part-r-00000"))
                    .content()
                    .contains(fact));
  }

  private void addSurroundings(String url) throws IOException {
    Path packed =
        Product.library(
            folder.resolve("packed"), "Version", "public static final String NAME = \"packed\";");
    cluster.hdfs().copyFromLocalFile(hdfs(packed.toString()), hdfs(packed.toString()));
    String own =
        Product.library(
                folder.resolve("own"),
                "org.apache.commons.lang3",
                "CharEncoding",
                "public static final String UTF_8 = \"own\";")
            .toString();
    batch
        .job("red", "Surroundings.job", text, "-files", write("red/side", "first"))
        .conf("side", "side")
        .conf("mapreduce.map.env", "COLOUR=red")
        .conf("mapreduce.job.end-notification.url", url);
    batch
        .job("blue", "Surroundings.job", text, "-files", write("blue/side", "the second"))
        .conf("side", "side")
        .conf("mapred.child.env", "COLOUR=blue")
        .conf("mapreduce.job.tags", "blue");
    batch.job("archive", "Surroundings.job", text).conf("archive", packed);
    batch
        .job("first", "Surroundings.job", text, "-libjars", own)
        .conf("mapreduce.job.user.classpath.first", true);
    batch
        .job("loader", "Surroundings.job", text, "-libjars", own)
        .conf("mapreduce.job.classloader", true);
    batch
        .job("site-first", "Surroundings.job", text, "-libjars", own)
        .conf("mapreduce.input.fileinputformat.split.maxsize", 20_000);
    for (String word : List.of("one", "two")) {
      batch
          .add(
              "stream-" + word,
              Product.STREAMING,
              "-files",
              write(word + "/map.sh", "#!/bin/sh\necho " + word + " $COLOUR $(wc -l)\n"),
              "-mapper",
              "map.sh",
              "-numReduceTasks",
              "0",
              "-input",
              text,
              "-output",
              "OUT")
          .conf("mapreduce.map.env", "COLOUR=" + word);
    }
  }

  private String write(String name, String content) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.writeString(folder.resolve(name), content).toString();
  }

  private static FileStatus firstPart(String job) throws IOException {
    return cluster.hdfs().globStatus(hdfs("out/" + job + "/part-*"))[0];
  }

  private Map<String, String> fetchOutputs(String name) throws IOException {
    cluster.hdfs().copyToLocalFile(true, hdfs("out"), hdfs(folder.resolve(name).toString()), true);
    return Outputs.files(folder.resolve(name));
  }
}
