package io.mrshare.benchmarks;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.mapreduce.MRConfig;

/** The time from a job's submission to its end, on stock YARN and through a running service. */
final class Latency {
  static final List<String> NAMES = List.of("one", "replay");
  static final String CONTENDERS = "stock,mrshare";

  private static final int ONE_BYTES = 1_000_000;

  /** Before the measurements, so that the service and its worker have run. */
  private static final int WARM_UP_JOBS = 10;

  private static final int REPLAYED_JOBS = 20;
  private static final int SIZE_DIVISOR = 1000;
  private static final int LEAST_BYTES = 1000;
  private static final int MOST_BYTES = 32_000_000;

  private final Site site;
  private final String name;
  private final Map<Contender, List<double[]>> latencies = new EnumMap<>(Contender.class);
  private final Map<Integer, OutputDigest> expected = new HashMap<>();

  Latency(Site site, String name) {
    this.site = site;
    this.name = name;
  }

  void run(Map<Contender, Integer> runs) throws IOException, InterruptedException {
    String following = "-1\t" + input(ONE_BYTES) + "\t1";
    List<String> jobs = name.equals("one") ? List.of(following, following) : replayed();
    service("start");
    try {
      submit(Contender.MRSHARE, Collections.nCopies(WARM_UP_JOBS, following), "warm-up");
      for (int repeat = 0; repeat < Collections.max(runs.values()); repeat++) {
        for (Map.Entry<Contender, Integer> contender : runs.entrySet()) {
          if (repeat < contender.getValue()) {
            measure(contender.getKey(), jobs, repeat);
          }
        }
      }
    } finally {
      service("stop");
    }
    print(jobs.size());
  }

  private List<String> replayed() throws IOException, InterruptedException {
    List<Trace.Arrival> all = Trace.load();
    List<String> jobs = new ArrayList<>();
    for (Trace.Arrival job : all.subList(0, Math.min(REPLAYED_JOBS, all.size()))) {
      int bytes =
          (int) Math.max(LEAST_BYTES, Math.min(MOST_BYTES, job.inputBytes() / SIZE_DIVISOR));
      jobs.add(
          (job.second() - all.get(0).second())
              + "\t"
              + input(bytes, "job-" + jobs.size())
              + "\t"
              + (job.shuffleBytes() == 0 ? 0 : 1));
    }
    return jobs;
  }

  private Path input(int bytes) throws IOException, InterruptedException {
    return input(bytes, "one");
  }

  private Path input(int bytes, String label) throws IOException, InterruptedException {
    Path folder = Files.createDirectories(Checkout.WORK.resolve("data/" + label + "-" + bytes));
    try (InputStream text = Files.newInputStream(Data.english("english", 1).resolve("text"))) {
      Files.write(folder.resolve("text"), text.readNBytes(bytes));
    }
    site.upload(folder);
    return folder;
  }

  private void measure(Contender contender, List<String> jobs, int repeat)
      throws IOException, InterruptedException {
    Path folder = submit(contender, jobs, contender.label() + "-" + repeat);
    List<String[]> took =
        Files.readAllLines(folder.resolve("client.log"), StandardCharsets.ISO_8859_1).stream()
            .filter(line -> line.startsWith("took "))
            .map(line -> line.split(" ", -1))
            .toList();
    // For each job its latency, and then for each the time inside submit().
    latencies
        .computeIfAbsent(contender, key -> new ArrayList<>())
        .add(
            IntStream.of(3, 2)
                .boxed()
                .flatMapToDouble(
                    field -> took.stream().mapToDouble(job -> Double.parseDouble(job[field])))
                .toArray());
    for (int job = 0; job < jobs.size(); job++) {
      OutputDigest actual =
          OutputDigest.of(site.fs(), new org.apache.hadoop.fs.Path(folder + "/out/job-" + job));
      if (!actual.equals(expected.computeIfAbsent(job, key -> actual))) {
        throw new IOException(
            contender.label() + " wrote another output for job " + job + "; see " + folder);
      }
    }
  }

  /** From one new client JVM. */
  private Path submit(Contender contender, List<String> jobs, String label)
      throws IOException, InterruptedException {
    Path folder = Checkout.WORK.resolve(name + "-" + label);
    FileUtil.fullyDelete(folder.toFile());
    Map<String, String> settings =
        contender == Contender.STOCK
            ? Map.of()
            : Map.of(MRConfig.FRAMEWORK_NAME, "mrshare", "mrshare.service.required", "true");
    Checkout.run(
        Checkout.yarnJar(
            site.configure(folder.resolve("conf"), settings, "INFO")
                + File.pathSeparator
                + Checkout.PRODUCT,
            Checkout.JOBS,
            List.of(
                io.mrshare.benchmarks.jobs.Arrivals.class.getName(),
                Files.write(folder.resolve("arrivals"), jobs).toString(),
                folder + "/out")),
        folder.resolve("client.log"),
        Map.of());
    return folder;
  }

  private void service(String command) throws IOException, InterruptedException {
    Path folder = Checkout.WORK.resolve(name + "-service");
    Checkout.mrshare(
        site,
        site.configure(folder.resolve("conf"), Map.of(), "INFO"),
        List.of(command),
        folder.resolve(command + ".log"),
        Map.of());
  }

  private void print(int jobs) {
    System.out.println(
        "\n| "
            + name
            + (name.equals("one") ? "" : ", " + Trace.source())
            + " | Stock s | of it in submit() | MRShare s | of it in submit() | Ratio |\n|---|--:|--:|--:|--:|--:|");
    double[] stock = medians(Contender.STOCK, 2 * jobs);
    double[] ours = medians(Contender.MRSHARE, 2 * jobs);
    for (int job = 0; job < jobs; job++) {
      row("job " + (job + 1), stock[job], stock[jobs + job], ours[job], ours[jobs + job]);
    }
    row(
        "median",
        median(Arrays.stream(stock, 0, jobs)),
        median(Arrays.stream(stock, jobs, 2 * jobs)),
        median(Arrays.stream(ours, 0, jobs)),
        median(Arrays.stream(ours, jobs, 2 * jobs)));
  }

  private static void row(
      String title, double stock, double stockSubmit, double ours, double ourSubmit) {
    System.out.printf(
        Locale.ROOT,
        "| %s | %.2f | %.2f | %.2f | %.2f | %.1f |%n",
        title,
        stock,
        stockSubmit,
        ours,
        ourSubmit,
        stock / ours);
  }

  private double[] medians(Contender contender, int count) {
    return IntStream.range(0, count)
        .mapToDouble(
            i ->
                median(
                    latencies.getOrDefault(contender, List.of()).stream()
                        .mapToDouble(run -> run[i])))
        .toArray();
  }

  private static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted.length == 0
        ? Double.NaN
        : (sorted[sorted.length / 2] + sorted[(sorted.length - 1) / 2]) / 2;
  }
}
