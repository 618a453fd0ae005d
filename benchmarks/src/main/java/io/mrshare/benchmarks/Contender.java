package io.mrshare.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.mrshare.benchmarks.jobs.Floor;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.regex.Pattern;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;

/** A way to get a workload done. Every driver is a JVM of its own, and its start counts. */
enum Contender {
  /** Hadoop's defaults: on YARN all jobs at once, embedded one after another. */
  STOCK,
  /** Stock at its best: short polls, and on YARN uber tasks; embedded, a driver for each core. */
  TUNED,
  TEZ,
  /** MRShare with that {@code mrshare.planner}. */
  NONE,
  GREEDY,
  /** MRShare with {@code mrshare.skew=off}. */
  UNSPLIT,
  /** MRShare with {@code mrshare.share.output=off}. */
  SCAN,
  MRSHARE,
  FLOOR;

  private static final Pattern COUNTERS =
      Pattern.compile("completed successfully.*?Counters: \\d+\n((?:\t[^\n]*\n)*)", Pattern.DOTALL);
  private static final Pattern MASTER_START = Pattern.compile("is running, after ([\\d.]+) s");
  private static final Map<String, String> TUNING =
      Map.of(
          Job.COMPLETION_POLL_INTERVAL_KEY,
          "100",
          Job.PROGRESS_MONITOR_POLL_INTERVAL_KEY,
          "100",
          MRJobConfig.JOB_UBERTASK_ENABLE,
          "true",
          MRJobConfig.JOB_UBERTASK_MAXBYTES,
          String.valueOf(Long.MAX_VALUE),
          MRJobConfig.JOB_UBERTASK_MAXMAPS,
          "1000",
          MRJobConfig.MR_AM_TO_RM_HEARTBEAT_INTERVAL_MS,
          "250");

  String label() {
    return this == MRSHARE ? "MRShare" : this == TEZ ? "Tez" : name().toLowerCase(Locale.ROOT);
  }

  boolean isMrshare() {
    return this == NONE || this == GREEDY || this == UNSPLIT || this == SCAN || this == MRSHARE;
  }

  boolean canRun(Workload workload, Site site) {
    if (workload.jobs().get(0).isPig() && !isMrshare()) {
      return site.onYarn && (this == STOCK || this == TUNED);
    }
    return this == TEZ ? site.onYarn : this != FLOOR || !workload.floor().isEmpty();
  }

  /**
   * Logs go to the local {@code folder}, and outputs under the same path on the site's file system.
   */
  Map<Figure, Double> run(Workload workload, Site site, Path folder)
      throws IOException, InterruptedException {
    String classPath =
        site.configure(folder.resolve("conf"), settings(site), "INFO")
            + (this == TEZ ? File.pathSeparator + Checkout.TEZ + "/*" : "");
    String out = folder.resolve("out").toString();
    Meter meter = new Meter();
    if (this == FLOOR) {
      Checkout.run(
          Checkout.java(Checkout.JOBS.toString(), Floor.class.getName(), workload.floor()),
          folder.resolve("floor.log"),
          Map.of());
      return meter.stop();
    }
    if (isMrshare()) {
      runBatch(
          "run",
          workload.jobs().stream().map(job -> job.inBatch(out)).toList(),
          site,
          classPath,
          folder,
          workload.environment());
    } else {
      int atOnce =
          site.onYarn
              ? workload.jobs().size()
              : this == TUNED ? Runtime.getRuntime().availableProcessors() : 1;
      runDrivers(workload, classPath, out, folder, atOnce);
    }
    Map<Figure, Double> figures = meter.stop();
    // The clients of Tez and Pig print no counters.
    if (isMrshare() || (this != TEZ && !workload.jobs().get(0).isPig())) {
      addCounters(figures, workload, site, folder);
    }
    return figures;
  }

  /** The report goes to {@code folder}. */
  void runBatch(
      String command,
      List<?> jobs,
      Site site,
      String classPath,
      Path folder,
      Map<String, String> environment)
      throws IOException, InterruptedException {
    new ObjectMapper().writeValue(folder.resolve("batch.json").toFile(), Map.of("jobs", jobs));
    Checkout.mrshare(
        site,
        classPath,
        List.of(
            command,
            "batch.json",
            "--report",
            ".",
            "-Dmrshare.planner=" + (this == NONE || this == GREEDY ? label() : "auto"),
            "-Dmrshare.share.output=" + (this == SCAN ? "off" : "auto"),
            "-Dmrshare.skew=" + (this == UNSPLIT ? "off" : "auto"),
            "-Dmrshare.home=" + Checkout.HOME),
        folder.resolve("console.log"),
        environment);
  }

  static JsonNode report(Path folder) throws IOException {
    return new ObjectMapper().readTree(folder.resolve("report.json").toFile());
  }

  private Map<String, String> settings(Site site) throws IOException {
    if (this != TEZ) {
      return this == TUNED ? TUNING : Map.of();
    }

    String options = "-XX:+UseParallelGC --add-opens=java.base/java.lang=ALL-UNNAMED";
    Map<String, String> settings = site.tezSettings(options);
    settings.putAll(
        Map.of(
            MRConfig.FRAMEWORK_NAME,
            "yarn-tez",
            "tez.task.launch.cmd-opts",
            options,
            Job.COMPLETION_POLL_INTERVAL_KEY,
            "100",
            Job.PROGRESS_MONITOR_POLL_INTERVAL_KEY,
            "100"));
    return settings;
  }

  private static void runDrivers(
      Workload workload, String classPath, String out, Path folder, int atOnce)
      throws IOException, InterruptedException {
    ExecutorService threads = Executors.newFixedThreadPool(atOnce);
    try {
      for (Future<Path> driver :
          threads.invokeAll(
              workload.jobs().stream()
                  .<Callable<Path>>map(
                      job ->
                          () -> {
                            Path log = folder.resolve(job.name() + ".err");
                            Checkout.run(
                                Checkout.yarnJar(
                                    job.isPig()
                                        ? classPath + File.pathSeparator + Checkout.PIG + "/*"
                                        : classPath,
                                    job.jar(),
                                    job.argsWritingTo(out)),
                                log,
                                workload.environment());
                            return log;
                          })
                  .toList())) {
        driver.get();
      }
    } catch (ExecutionException e) {
      throw new IOException(String.valueOf(e.getCause()), e);
    } finally {
      threads.shutdownNow();
    }
  }

  private void addCounters(Map<Figure, Double> figures, Workload workload, Site site, Path folder)
      throws IOException, InterruptedException {
    StringBuilder counters = new StringBuilder();
    for (Workload.Entry job : workload.jobs()) {
      COUNTERS
          .matcher(
              Files.readString(folder.resolve(job.name() + ".err"), StandardCharsets.ISO_8859_1))
          .results()
          .forEach(block -> counters.append(block.group(1)));
    }
    figures.put(Figure.SHUFFLED, sum(counters, "Map output materialized bytes") / 1e6);
    double read = isMrshare() ? 0 : sum(counters, "Bytes Read");
    double taskSeconds = isMrshare() ? 0 : sum(counters, "CPU time spent (ms)") / 1000;
    if (isMrshare()) {
      figures.put(Figure.SHUFFLED, 0.0);
      for (JsonNode group : report(folder).get("groups")) {
        figures.merge(Figure.SHUFFLED, group.get("shuffledBytes").asDouble() / 1e6, Double::sum);
        figures.merge(Figure.PAIRS, group.get("shuffledRecords").asDouble() / 1e3, Double::sum);
        read += group.get("bytesRead").asDouble();
        taskSeconds +=
            site.onYarn && group.at("/host/worker").asText().isEmpty()
                ? site.taskSeconds(group.get("id").asText())
                : group.at("/host/cpuSeconds").asDouble();
      }
      addWaits(figures, report(folder));
      MASTER_START
          .matcher(Files.readString(folder.resolve("console.log")))
          .results()
          .forEach(start -> figures.put(Figure.MASTER_START, Double.valueOf(start.group(1))));
    }
    figures.put(Figure.READ, read / 1e6);
    if (site.onYarn) {
      figures.put(Figure.TASK_CPU, taskSeconds);
    }
  }

  /** From the order to split until a helper's first record: the medians. */
  private static void addWaits(Map<Figure, Double> figures, JsonNode report) {
    List<Map<Figure, Double>> waits =
        report.get("mitigations").findParents("waitSeconds").stream()
            .filter(
                run ->
                    run.get("waitSeconds").isNumber()
                        && !run.get("worker").asText().equals("owner"))
            .map(
                run ->
                    Map.of(
                        run.get("warm").asBoolean() ? Figure.WARM_WAIT : Figure.COLD_WAIT,
                        run.get("waitSeconds").asDouble()))
            .toList();
    List.of(Figure.COLD_WAIT, Figure.WARM_WAIT)
        .forEach(
            figure ->
                Results.median(waits, figure).ifPresent(seconds -> figures.put(figure, seconds)));
  }

  private static double sum(CharSequence counters, String name) {
    return Pattern.compile("\t" + Pattern.quote(name) + "=(\\d+)")
        .matcher(counters)
        .results()
        .mapToDouble(counter -> Double.parseDouble(counter.group(1)))
        .sum();
  }
}
