package io.mrshare.benchmarks;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.Cluster;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.TaskCounter;

/** Where the contenders run: this machine alone, or the daemons of {@code bin/mrshare-cluster}. */
final class Site implements AutoCloseable {
  private static final Path CLUSTER = Checkout.WORK.resolve("cluster");

  final boolean onYarn;
  final JobConf conf = new JobConf();
  private final Thread stopper = new Thread(Site::stopCluster);

  Site(boolean onYarn) throws IOException, InterruptedException {
    this.onYarn = onYarn;
    if (onYarn) {
      FileUtil.fullyDelete(CLUSTER.toFile());
      cluster("start");
      Runtime.getRuntime().addShutdownHook(stopper);
      for (String file : List.of("core", "hdfs", "yarn", "mapred")) {
        conf.addResource(CLUSTER.resolve("conf/" + file + "-site.xml").toUri().toURL());
      }
      // A new cluster's first job is slow, whoever submits it.
      Checkout.run(
          Checkout.yarnJar(
              CLUSTER.resolve("conf").toString(),
              Checkout.EXAMPLES,
              List.of("teragen", "1000", "/warm-up")),
          Checkout.WORK.resolve("warm-up.log"),
          Map.of());
    }
  }

  String name() {
    return onYarn ? "YARN" : "embedded";
  }

  org.apache.hadoop.fs.FileSystem fs() throws IOException {
    return org.apache.hadoop.fs.FileSystem.get(conf);
  }

  /** Makes a local folder readable under the same path. */
  void upload(Path folder) throws IOException {
    org.apache.hadoop.fs.Path path = new org.apache.hadoop.fs.Path(folder.toString());
    if (!fs().exists(path)) {
      fs().copyFromLocalFile(path, path);
    }
  }

  /** Writes the site's configuration with these settings on top, and returns it as a class path. */
  String configure(Path folder, Map<String, String> settings, String logLevel) throws IOException {
    Configuration own = new Configuration(false);
    if (onYarn) {
      own.addResource(CLUSTER.resolve("conf/mapred-site.xml").toUri().toURL());
    }
    settings.forEach(own::set);
    for (String file : List.of("mapred-site.xml", "tez-site.xml", "hive-site.xml")) {
      try (OutputStream out =
          Files.newOutputStream(Files.createDirectories(folder).resolve(file))) {
        own.writeXml(out);
      }
    }
    Files.writeString(
        folder.resolve("log4j.properties"),
        """
        log4j.rootLogger=LEVEL,err
        log4j.appender.err=org.apache.log4j.ConsoleAppender
        log4j.appender.err.target=System.err
        log4j.appender.err.layout=org.apache.log4j.PatternLayout
        log4j.appender.err.layout.ConversionPattern=%d{ISO8601} %p %c{2}: %m%n
        """
            .replace("LEVEL", logLevel));
    return folder + (onYarn ? File.pathSeparator + CLUSTER.resolve("conf") : "");
  }

  /** Uploads Tez, and returns the settings that run it here, for the caller to add to. */
  Map<String, String> tezSettings(String masterOptions) throws IOException {
    upload(Checkout.TEZ);
    return new HashMap<>(
        Map.of(
            "tez.lib.uris",
            fs().getUri() + Checkout.TEZ.toString(),
            "tez.use.cluster.hadoop-libs",
            "true",
            "tez.am.launch.cmd-opts",
            masterOptions,
            "tez.am.tez-ui.webservice.enable",
            "false"));
  }

  /** The CPU seconds inside the tasks of a job that has ended on YARN. */
  double taskSeconds(String jobId) throws IOException, InterruptedException {
    Cluster cluster = new Cluster(conf);
    try {
      return cluster
              .getJob(JobID.forName(jobId))
              .getCounters()
              .findCounter(TaskCounter.CPU_MILLISECONDS)
              .getValue()
          / 1000.0;
    } finally {
      cluster.close();
    }
  }

  @Override
  public void close() {
    if (onYarn) {
      Runtime.getRuntime().removeShutdownHook(stopper);
      stopCluster();
    }
  }

  private static void stopCluster() {
    try {
      cluster("stop");
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException("cannot stop the cluster in " + CLUSTER, e);
    }
  }

  private static void cluster(String command) throws IOException, InterruptedException {
    Checkout.run(
        List.of(Checkout.ROOT.resolve("bin/mrshare-cluster").toString(), command),
        Checkout.WORK.resolve("cluster.log"),
        Map.of("MRSHARE_CLUSTER_DIR", CLUSTER.toString()));
  }
}
