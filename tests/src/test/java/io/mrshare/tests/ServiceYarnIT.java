package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The service in an ApplicationMaster. */
@Tag("full")
class ServiceYarnIT extends OnCluster {
  @BeforeAll
  static void startCluster() throws Exception {
    cluster = new LocalCluster(clusterFolder, Map.of(), ATTEMPTS);
  }

  @Test
  void driversAndHiveSessionsAreMergedAndShownBehindTheProxy() throws Exception {
    service.start(4);
    Path rows = HiveBatch.rows(folder.resolve("txt"), 0, 4000);
    cluster.hdfs().copyFromLocalFile(hdfs(rows.toString()), hdfs(rows.toString()));
    service.submitAndAwait(batch.job("sorted", "Reduces.secondarySort", text));
    service.submitAndAwait(batch.job("words", "Reduces.combines", text));
    assertThat(service.mapredJob("-list"))
        .contains("Total jobs:2", TestService.idOf(service.client("words")));
    URI page = service.page();
    assertThat(page.getPath()).startsWith("/proxy/application_");
    Browser.check(
        page,
        "service-on-yarn",
        browser -> assertThat(browser.text("#waiting")).contains("out/sorted#1", "out/words#2"));

    // Stock Hive needs it on this Hadoop's nodes too.
    Path collections =
        Product.CHECKOUT.resolve("hive-hook/target/hive/lib/commons-collections-3.2.2.jar");
    service.hadoop =
        HiveBatch.sessionSite(folder, Map.of("hive.aux.jars.path", collections.toUri().toString()));
    batch.jvmOptions(HiveBatch.OPENS);
    List<Command> sessions = new ArrayList<>();
    for (String query :
        List.of(
            "SELECT k, sum(n) FROM txt GROUP BY k", "SELECT count(*), max(day) FROM txt WHERE b")) {
      sessions.add(
          service.submit(
              batch.add(
                  "hive-" + sessions.size(),
                  Product.JOBS,
                  "io.mrshare.jobs.HiveClient",
                  "CREATE EXTERNAL TABLE txt (" + HiveBatch.COLUMNS + ") LOCATION '" + rows + "'",
                  query,
                  "SET mrshare.hive.enabled=false",
                  "SET mapreduce.framework.name=local",
                  query)));
    }
    for (Command session : sessions) {
      List<String> both =
          session.expect(0).out().lines().filter(line -> line.startsWith("row ")).toList();
      assertThat(both.subList(0, both.size() / 2))
          .isNotEmpty()
          .isEqualTo(both.subList(both.size() / 2, both.size()));
    }
    service.hadoop = Product.HADOOP;
    service.assertAsStock("sorted", "words");
    assertThat(service.groups())
        .hasSize(2)
        .contains(List.of("sorted", "words"))
        .allMatch(group -> group.size() == 2);
    assertThat(TestService.get(page.resolve("status.json")).body()).contains("sharing default.txt");
    assertNoStaging();
  }

  @Test
  void theMasterMayDieWhileCollectingRunningAndCommitting() throws Exception {
    service.start(3);
    Command first = service.submitAndAwait(noted("a", "map"));
    service.submitAndAwait(noted("b", "job-commit"));
    killMaster("nodemanager");

    service.submit(noted("c", "nowhere"));
    awaitPause(first, "a");
    killMaster("nodemanager");
    goOn("a");

    Command second = service.client("b");
    awaitPause(second, "b");
    assertCommittedOnce("a");
    killMaster("nodemanager");
    goOn("b");

    second.expect(0);
    assertCommittedOnce("a", "b", "c");
    service.assertAsStock("a", "b", "c");
    assertThat(service.status().all("groups")).as("the one group was adopted each time").hasSize(1);
    assertNoStaging();
  }
}
