package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.mapreduce.MRConfig;

/**
 * A service, and clients that know of it only by their settings. A round closes at its size, never
 * by time.
 */
final class TestService implements AutoCloseable {

  /** What clients and commands have for Hadoop. */
  String hadoop = Product.HADOOP;

  private final Path folder;
  private final TestBatch batch;
  private final Optional<LocalCluster> cluster;
  private final Path site;
  private final Map<String, Command> clients = new LinkedHashMap<>();
  private int commands;

  /** Its clients run the jobs of {@code batch}, in that batch's directory. */
  TestService(Path folder, TestBatch batch, Optional<LocalCluster> cluster) throws IOException {
    this.folder = Files.createDirectories(folder.resolve("service"));
    this.batch = batch;
    this.cluster = cluster;
    cluster.ifPresent(daemons -> batch.site(daemons.conf.toString()));
    site = writeSite("site", Map.of());
  }

  /** Returns what the command printed. */
  String start(int roundSize, String... more) throws IOException, InterruptedException {
    return command(
            Stream.concat(
                    Stream.of(
                        "start", "--window", "1h", "-Dmrshare.service.round.size=" + roundSize),
                    Stream.of(more))
                .toArray(String[]::new))
        .expect(0)
        .out();
  }

  Command command(String... args) throws IOException {
    return launch(site, Product.JAR, List.of(args), "command-" + ++commands);
  }

  /** What {@code mapred job} prints. */
  String mapredJob(String... args) throws IOException, InterruptedException {
    return launch(
            site,
            Product.JOBS,
            Stream.concat(Stream.of("org.apache.hadoop.mapred.JobClient"), Stream.of(args))
                .toList(),
            "command-" + ++commands)
        .expect(0)
        .out();
  }

  /** As {@code yarn jar} would. */
  Command submit(TestBatch.Entry job) throws IOException {
    Command client = launch(writeSite("site-" + job.name, job.conf), job.jar, job.args, job.name);
    clients.put(job.name, client);
    return client;
  }

  /** Returns once the service has acknowledged it. */
  Command submitAndAwait(TestBatch.Entry job) throws Exception {
    Command client = submit(job);
    client.await(() -> client.err().contains("Running job"));
    return client;
  }

  Command client(String name) {
    return clients.get(name);
  }

  static String idOf(Command client) {
    return client.err().replaceFirst("(?s).*Running job: (\\S+).*", "$1");
  }

  RunReport status() throws IOException, InterruptedException {
    return new RunReport(folder, command("status", "--json").expect(0).out());
  }

  URI page() throws IOException, InterruptedException {
    return URI.create(command("status").expect(0).out().replaceFirst("(?s).*page: (\\S+).*", "$1"));
  }

  static java.net.http.HttpResponse<String> get(URI address)
      throws IOException, InterruptedException {
    return java.net.http.HttpClient.newHttpClient()
        .send(
            java.net.http.HttpRequest.newBuilder(address).build(),
            java.net.http.HttpResponse.BodyHandlers.ofString());
  }

  /** The jobs of each group that succeeded, by the names that their drivers gave them. */
  List<List<String>> groups() throws IOException, InterruptedException {
    return status().all("groups").stream()
        .filter(group -> group.get("state").asText().equals("SUCCEEDED"))
        .map(
            group ->
                RunReport.members(group).stream()
                    .map(name -> name.replaceAll("^out/|#\\d+$", ""))
                    .toList())
        .toList();
  }

  /** Their clients must succeed, with the files and counters of the stock local runner. */
  void assertAsStock(String... names) throws IOException, InterruptedException {
    for (String name : names) {
      clients.get(name).expect(0);
    }
    fetch(batch.merged);
    Map<String, Command> runs = batch.runStock(names);
    Path stock = cluster.isPresent() ? fetch(batch.stock.resolve("copy")) : batch.stock;
    for (String name : names) {
      assertThat(Outputs.files(batch.merged.resolve("out/" + name)))
          .as(name)
          .isNotEmpty()
          .isEqualTo(Outputs.files(stock.resolve("out/" + name)));
      assertThat(Outputs.counters(clients.get(name).err()))
          .as("counters of %s", name)
          .isNotEmpty()
          .isEqualTo(Outputs.counters(runs.get(name).err()));
    }
  }

  @Override
  public void close() throws IOException, InterruptedException {
    clients.values().forEach(Command::close);
    command("stop", "--kill").exitCode();
  }

  private Path fetch(Path into) throws IOException {
    if (cluster.isPresent()) {
      FileUtil.fullyDelete(into.resolve("out").toFile());
      cluster
          .get()
          .hdfs()
          .copyToLocalFile(
              true,
              new org.apache.hadoop.fs.Path("out"),
              new org.apache.hadoop.fs.Path(into.resolve("out").toString()),
              true);
    }
    return into;
  }

  private Command launch(Path own, Path jar, List<String> args, String log) throws IOException {
    return new Command(
        batch.commandLine(own, hadoop + File.pathSeparator + Product.JAR, jar, args),
        batch.merged,
        batch.environment,
        folder.resolve(log));
  }

  /** A folder with the settings of its clients. */
  Path writeSite(String name, Map<String, String> more) throws IOException {
    Configuration conf = new Configuration(false);
    if (cluster.isPresent()) {
      conf.addResource(cluster.get().conf.resolve("mapred-site.xml").toUri().toURL());
    }
    conf.set(MRConfig.FRAMEWORK_NAME, "mrshare");
    conf.set("mrshare.home", batch.home().toString());
    conf.set("mrshare.service.name", "test-" + Integer.toHexString(folder.hashCode()));
    if (cluster.isEmpty()) {
      conf.set("hadoop.tmp.dir", batch.scratch().toString());
    }
    if (TestBatch.FORCED) {
      conf.set("mrshare.skew", "force");
    }
    more.forEach(conf::set);
    Path own = Files.createDirectories(folder.resolve(name));
    try (OutputStream out = Files.newOutputStream(own.resolve("mapred-site.xml"))) {
      conf.writeXml(out);
    }
    return own;
  }
}
