package io.mrshare.benchmarks;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.mrshare.benchmarks.jobs.StockHive;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileUtil;

/**
 * Hive scripts over TPC-H's tables on YARN. Every contender has the same metastore and
 * hive-site.xml.
 */
final class HiveWorkload {
  static final List<String> NAMES = List.of("reports-text", "reports-orc", "tpch-text", "tpch-orc");
  static final String CONTENDERS = "stock,tez,mrshare";

  private static final String SCALE = requireNonNullElse(System.getenv("TPCH_SCALE"), "1");
  private static final Path HIVE = Checkout.ROOT.resolve("hive-hook/target/hive/lib");
  private static final List<String> TABLES =
      List.of("lineitem", "orders", "customer", "part", "partsupp", "supplier", "nation", "region");
  private static final Pattern READ = Pattern.compile("HDFS Read: (\\d+)");

  private final Site site;
  private final Path home = Checkout.WORK.resolve("hive");
  private final Set<String> inOrc = new HashSet<>();
  private final Map<String, List<String>> expected = new HashMap<>();

  /** Makes the text tables, and lets MRShare write its class archive. */
  HiveWorkload(Site site) throws IOException, InterruptedException {
    this.site = site;
    FileUtil.fullyDelete(home.toFile());
    Path data = Data.tpch(SCALE);
    site.upload(data);

    String tables =
        Files.readString(Checkout.ROOT.resolve("examples/tpch/tables.sql"))
            .replace("${data}", data.toString());
    execute(
        Contender.MRSHARE,
        Map.of(
            "tables",
            "CREATE DATABASE in_text; CREATE DATABASE in_orc; USE in_text;\n"
                + tables
                + "SELECT r_name, count(*) FROM region GROUP BY r_name ORDER BY 1"),
        home.resolve("tables"));
  }

  Map<Figure, Double> run(String workload, Contender contender, Path folder)
      throws IOException, InterruptedException {
    boolean reports = workload.startsWith("reports");
    boolean orc = workload.endsWith("orc");
    if (orc) {
      convert(reports ? TABLES.subList(0, 1) : TABLES);
    }
    Map<String, String> scripts =
        new LinkedHashMap<>(reports ? HiveQueries.reports() : HiveQueries.tpch());
    scripts.replaceAll((name, sql) -> "USE " + (orc ? "in_orc" : "in_text") + ";\n" + sql);
    Map<Figure, Double> figures = execute(contender, scripts, folder);
    for (String name : scripts.keySet()) {
      // Ties may come in any order.
      List<String> rows =
          Files.readAllLines(folder.resolve(name + ".out")).stream().sorted().toList();
      if (!rows.equals(expected.computeIfAbsent(name, key -> rows))) {
        throw new IOException(
            contender.label() + " gave other rows for " + name + "; see " + folder);
      }
    }
    return figures;
  }

  private void convert(List<String> tables) throws IOException, InterruptedException {
    Map<String, String> scripts =
        tables.stream()
            .filter(inOrc::add)
            .collect(
                Collectors.toMap(
                    table -> table,
                    "CREATE TABLE in_orc.%1$s STORED AS ORC AS SELECT * FROM in_text.%1$s"
                        ::formatted));
    if (!scripts.isEmpty()) {
      execute(Contender.STOCK, scripts, home.resolve("to-orc-" + inOrc.size()));
    }
  }

  private Map<Figure, Double> execute(Contender contender, Map<String, String> scripts, Path folder)
      throws IOException, InterruptedException {
    String conf = configure(folder.resolve("conf"));
    for (Map.Entry<String, String> script : scripts.entrySet()) {
      Files.writeString(folder.resolve(script.getKey() + ".sql"), script.getValue());
    }
    List<String> files = scripts.keySet().stream().map(name -> name + ".sql").toList();
    if (contender == Contender.TEZ) {
      return onTez(conf, files, folder);
    }
    Meter meter = new Meter();
    if (contender.isMrshare()) {
      contender.runBatch(
          "run",
          scripts.keySet().stream()
              .map(name -> Map.of("name", name, "hive", name + ".sql"))
              .toList(),
          site,
          conf,
          folder,
          Map.of());
    } else {
      Checkout.run(stockHive(conf, "mr", files), folder.resolve("hive.err"), Map.of());
    }
    Map<Figure, Double> figures = meter.stop();
    figures.put(Figure.READ, bytesRead(contender, folder) / 1e6);
    return figures;
  }

  /** The session's start and its first query, which is the workload's first, are not counted. */
  private static Map<Figure, Double> onTez(String conf, List<String> files, Path folder)
      throws IOException, InterruptedException {
    List<String> command =
        stockHive(conf, "tez", Stream.concat(Stream.of(files.get(0)), files.stream()).toList());
    FutureTask<Path> session =
        new FutureTask<>(
            () -> {
              Checkout.run(command, folder.resolve("hive.err"), Map.of());
              return folder;
            });
    new Thread(session).start();
    await(folder.resolve(StockHive.WARM), session);
    Meter meter = new Meter();
    await(folder.resolve(StockHive.DONE), session);
    Map<Figure, Double> figures = meter.stop();
    try {
      session.get();
    } catch (ExecutionException e) {
      throw new IOException(String.valueOf(e.getCause()), e);
    }
    return figures;
  }

  private static void await(Path file, Future<Path> session) throws InterruptedException {
    while (!Files.exists(file) && !session.isDone()) {
      Thread.sleep(100);
    }
  }

  private static List<String> stockHive(String conf, String engine, List<String> files) {
    String classPath =
        String.join(
            File.pathSeparator,
            conf,
            Checkout.ROOT.resolve("yarn-am/target/lib") + "/*",
            Checkout.JOBS.toString(),
            HIVE + "/*",
            Checkout.TEZ + "/*");
    List<String> command =
        Checkout.java(
            classPath, StockHive.NAME, Stream.concat(Stream.of(engine), files.stream()).toList());
    command.addAll(1, opens());
    return command;
  }

  private static List<String> opens() {
    return Stream.of(
            "lang",
            "io",
            "net",
            "nio",
            "time",
            "util",
            "util.concurrent",
            "util.concurrent.atomic",
            "util.regex")
        .map(name -> "--add-opens=java.base/java." + name + "=ALL-UNNAMED")
        .toList();
  }

  /**
   * By the tasks of all jobs. The tables of map joins, which Hive's client reads, are left out on
   * both sides.
   */
  private static double bytesRead(Contender contender, Path folder) throws IOException {
    double read = 0;
    try (Stream<Path> logs = Files.list(folder)) {
      for (Path log : logs.filter(file -> file.toString().endsWith(".err")).toList()) {
        read +=
            Files.readAllLines(log, StandardCharsets.ISO_8859_1).stream()
                .filter(line -> line.startsWith(contender.isMrshare() ? "MRShare" : "Stage-"))
                .flatMap(line -> READ.matcher(line).results())
                .mapToDouble(found -> Double.parseDouble(found.group(1)))
                .sum();
      }
    }
    if (contender.isMrshare()) {
      for (JsonNode group : Contender.report(folder).get("groups")) {
        read += group.get("bytesRead").asDouble();
      }
    }
    return read;
  }

  private String configure(Path folder) throws IOException {
    String options = "-XX:+UseParallelGC " + String.join(" ", opens());
    Map<String, String> settings =
        new HashMap<>(
            Map.of(
                "javax.jdo.option.ConnectionURL",
                "jdbc:derby:;databaseName=" + home.resolve("metastore") + ";create=true",
                "datanucleus.schema.autoCreateAll",
                "true",
                "hive.metastore.schema.verification",
                "false",
                "hive.stats.column.autogather",
                "false",
                "hive.exec.submit.local.task.via.child",
                "false",
                "hive.aux.jars.path",
                HIVE.resolve("commons-collections-3.2.2.jar").toUri().toString(),
                "hive.execution.engine",
                "mr"));
    settings.putAll(site.tezSettings(options));
    settings.putAll(Map.of("hive.tez.java.opts", options, "hive.tez.container.size", "2048"));
    return site.configure(folder, settings, "WARN");
  }
}
