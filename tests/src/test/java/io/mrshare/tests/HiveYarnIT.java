package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Scripts on YARN, from two batches of one service that share a metastore server. */
@Tag("full")
class HiveYarnIT extends OnCluster {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  @BeforeAll
  static void startCluster() throws Exception {
    cluster = new LocalCluster(clusterFolder);
  }

  @Test
  void twoBatchesShareTheirScansAndTakeTurnsToWrite() throws Exception {
    Path sales = Files.writeString(folder.resolve("sales"), HiveWriters.SALES);
    cluster.hdfs().copyFromLocalFile(hdfs(sales.toString()), hdfs("/sales/rows"));
    int port = freePort();
    String[] writers = HiveWriters.names(4);
    TestBatch other = new TestBatch(folder.resolve("other"));
    other.site(cluster.conf.toString());
    // Jobs that differ in this cannot merge.
    other.setting("hadoop.tmp.dir", batch.scratch());
    HiveScripts scripts = new HiveScripts(folder, batch);
    scripts.add("/tree");
    HiveWriters.add(batch, "/sales", writers[0], writers[1]);
    HiveWriters.add(other, "/sales", writers[2], writers[3]);

    try (Command metastore = startMetastore(port)) {
      service.start(writers.length, "-Dmrshare.planner=greedy", "-Dmrshare.round.wait=5m");
      String name = service.status().json.get("batch").asText();
      metastore.await(() -> answers(port));
      String site =
          HiveBatch.sessionSite(
              folder,
              Map.of(
                  "hive.metastore.uris",
                  "thrift://" + LOOPBACK.getHostAddress() + ":" + port,
                  "hive.stats.column.autogather",
                  "false"));
      for (TestBatch each : List.of(batch, other)) {
        each.site(site);
        each.setting("mrshare.planner", "greedy");
        each.setting("mrshare.service.name", name);
      }
      try (Command first = batch.start();
          Command second = other.start()) {
        first.expect(1);
        second.expect(0);
      }
    }

    scripts.check(batch.report());
    // The batch that has ended last has seen every row.
    HiveWriters.assertTotals(
        Stream.of(batch.report().stdout("totals"), other.report().stdout("totals"))
            .max(Comparator.comparing(rows -> rows.split("writer-", -1).length))
            .orElseThrow(),
        writers);
    assertThat(service.groups()).filteredOn(group -> group.size() == writers.length).hasSize(2);
    assertThat(cluster.hdfs().listStatus(hdfs(".mrshare/table-locks"))).isEmpty();
  }

  private Command startMetastore(int port) throws IOException {
    Path own = Files.createDirectory(folder.resolve("metastore"));
    Map<String, String> settings =
        Map.of(
            "hive.metastore.thrift.bind.host",
            LOOPBACK.getHostAddress(),
            "hive.metastore.try.direct.sql",
            "false",
            // These need the tables for transactions and events.
            "metastore.housekeeping.threads.on",
            "false",
            "metastore.housekeeping.leader.election",
            "host",
            "metastore.compactor.initiator.on",
            "false",
            "metastore.compactor.cleaner.on",
            "false",
            "metastore.task.threads.always",
            "",
            "hive.metastore.event.db.notification.api.auth",
            "false");
    List<String> command =
        new ArrayList<>(
            Product.yarnJar(
                cluster.conf + File.pathSeparator + HiveBatch.sessionSite(own, settings),
                Product.JOBS,
                List.of("org.apache.hadoop.hive.metastore.HiveMetaStore", "-p", "" + port)));
    command.addAll(1, HiveBatch.OPENS);
    return new Command(command, own, Map.of(), own.resolve("log"));
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, LOOPBACK)) {
      return socket.getLocalPort();
    }
  }

  private static boolean answers(int port) {
    try (Socket socket = new Socket(LOOPBACK, port)) {
      return socket.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }
}
