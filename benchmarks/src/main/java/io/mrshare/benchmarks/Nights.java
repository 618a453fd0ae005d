package io.mrshare.benchmarks;

import io.mrshare.benchmarks.jobs.LogReport;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.apache.hadoop.fs.FileUtil;

/**
 * Eight reports over a log, with kept map output and without: over a sliding week, and after {@code
 * prepare}.
 */
final class Nights {
  static final List<String> NAMES = List.of("nights", "long-nights", "prepare", "long-prepare");
  private static final List<String> REPORTS =
      List.of(
          "client",
          "path",
          "status",
          "agent",
          "method,status",
          "agent,status",
          "path,method",
          "client,method");
  private static final int FILES = 12;
  private static final int WEEK = 7;
  private static final int NIGHTS = 3;
  private static final int LONG_DAY_MILLIONS = 3;

  private final Site site;
  private final String name;
  private final Path log;
  private final org.apache.hadoop.fs.Path store =
      new org.apache.hadoop.fs.Path(Checkout.WORK.resolve("store").toString());
  private final Map<String, OutputDigest> expected = new HashMap<>();

  Nights(Site site, String name) throws IOException, InterruptedException {
    this.site = site;
    this.name = name;
    log = Data.dailyLog(FILES, name.startsWith("long-") ? LONG_DAY_MILLIONS : 1);
    site.upload(log);
  }

  void run() throws IOException, InterruptedException {
    site.fs().delete(store, true);
    FileUtil.fullyDelete(Checkout.HOME.resolve("history").toFile());
    System.out.println(
        "| "
            + name
            + ", "
            + site.name()
            + " | Wall s | CPU s | Map input MB | Store MB |\n|---|--:|--:|--:|--:|");
    if (name.endsWith("prepare")) {
      measure("12 files, without reuse", "run", false, 0, FILES);
      measure("`prepare` on 11 files", "prepare", true, 0, FILES - 1);
      measure("12 files, after that", "run", true, 0, FILES);
      return;
    }
    for (int night = 0; night < NIGHTS; night++) {
      measure("night " + (night + 1) + ", without reuse", "run", false, night, night + WEEK);
      measure("night " + (night + 1) + ", with reuse", "run", true, night, night + WEEK);
    }
  }

  private void measure(String title, String command, boolean reuse, int firstFile, int endFile)
      throws IOException, InterruptedException {
    Path folder =
        Checkout.WORK.resolve(site.name() + "-" + name + "-" + title.replaceAll("\\W+", "-"));
    FileUtil.fullyDelete(folder.toFile());
    String classPath =
        site.configure(
            folder.resolve("conf"), Map.of("mrshare.reuse.dir", store.toString()), "INFO");
    String input =
        IntStream.range(firstFile, endFile)
            .mapToObj(Data::day)
            .collect(Collectors.joining(",", log + "/{", "}"));
    Meter meter = new Meter();
    Contender.MRSHARE.runBatch(
        command,
        REPORTS.stream()
            .map(
                fields ->
                    Map.of(
                        "name",
                        fields,
                        "jar",
                        Checkout.JOBS.toString(),
                        "reuse",
                        reuse,
                        "args",
                        List.of(
                            LogReport.class.getName(), fields, input, folder + "/out/" + fields)))
            .toList(),
        site,
        classPath,
        folder,
        Map.of());
    Map<Figure, Double> figures = meter.stop();
    for (String fields : command.equals("run") ? REPORTS : List.<String>of()) {
      OutputDigest actual =
          OutputDigest.of(site.fs(), new org.apache.hadoop.fs.Path(folder + "/out/" + fields));
      if (!actual.equals(expected.computeIfAbsent(input + fields, key -> actual))) {
        throw new IOException("reuse has changed the output of " + fields + "; see " + folder);
      }
    }
    site.fs().delete(new org.apache.hadoop.fs.Path(folder + "/out"), true);
    System.out.printf(
        Locale.ROOT,
        "| %s | %.1f | %.0f | %.0f | %.0f |%n",
        title,
        figures.get(Figure.WALL),
        figures.get(Figure.CPU),
        bytesRead(folder) / 1e6,
        reuse ? site.fs().getContentSummary(store).getLength() / 1e6 : 0);
  }

  private static double bytesRead(Path folder) throws IOException {
    return StreamSupport.stream(Contender.report(folder).get("groups").spliterator(), false)
        .mapToDouble(group -> group.get("bytesRead").asDouble())
        .sum();
  }
}
