package io.mrshare.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/**
 * The jobs of a cluster's day: read from a file of SWIM's, or drawn from the proportions of one.
 */
final class Trace {
  /** The variable that names such a file. */
  static final String VARIABLE = "SWIM_TRACE";

  /** The first twelve hours of SWIM's sample of Facebook's cluster in 2010 have these figures. */
  private static final int JOBS = 13_483;

  private static final double SECONDS = 12 * 3600;
  private static final double[] SHARE_BELOW = {0, 0.43, 0.63, 0.71, 0.99, 1};
  private static final double[] BYTES = {1e2, 1 << 20, 128 << 20, 1 << 30, 5e11, 5e12};
  private static final double MAP_ONLY = 1 / 3.0;

  /** About a fifth of the jobs meet another: each that reads an input again makes two. */
  private static final double READ_AGAIN = 0.11;

  /** One job. Those with the same {@code path} and size can share a scan. */
  record Arrival(double second, long inputBytes, long shuffleBytes, String path) {}

  private Trace() {}

  static String source() {
    return System.getenv(VARIABLE) == null
        ? "generated arrivals"
        : Path.of(System.getenv(VARIABLE)).getFileName().toString();
  }

  static List<Arrival> load() throws IOException {
    return System.getenv(VARIABLE) == null
        ? generate(new Random(1))
        : read(Path.of(System.getenv(VARIABLE)));
  }

  /** Columns: job, second, seconds since the last, input, shuffle and output bytes, input path. */
  static List<Arrival> read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(VARIABLE + " names " + file + ", which is no file");
    }
    byte[] bytes = Files.readAllBytes(file);
    boolean wide = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe;
    List<String> lines = new String(bytes, wide ? StandardCharsets.UTF_16 : UTF_8).lines().toList();
    List<Arrival> jobs = new ArrayList<>();
    for (int i = 0; i < lines.size(); i++) {
      String[] fields = lines.get(i).strip().split("\t", -1);
      if (lines.get(i).isBlank()) {
        continue;
      } else if (fields.length < 6
          || !Stream.of(fields[1], fields[3], fields[4])
              .allMatch(number -> number.matches("\\d{1,15}"))) {
        throw new IOException(
            file
                + ", line "
                + (i + 1)
                + ": expected a job's name, five whole numbers and its input path, with tabs between them");
      }
      jobs.add(
          new Arrival(
              Long.parseLong(fields[1]),
              Long.parseLong(fields[3]),
              Long.parseLong(fields[4]),
              fields.length > 6 ? fields[6] : "line " + i));
    }
    if (jobs.isEmpty()) {
      throw new IOException(file + " has no jobs");
    }
    jobs.sort(Comparator.comparingDouble(Arrival::second));
    return jobs;
  }

  private static List<Arrival> generate(Random random) {
    List<Arrival> jobs = new ArrayList<>();
    while (jobs.size() < JOBS) {
      double share = random.nextDouble();
      int band = (int) Arrays.stream(SHARE_BELOW).filter(below -> below <= share).count() - 1;
      long bytes =
          (long) (BYTES[band] * Math.pow(BYTES[band + 1] / BYTES[band], random.nextDouble()));
      long shuffled = random.nextDouble() < MAP_ONLY ? 0 : 1 + bytes / 4;
      Arrival job =
          new Arrival(SECONDS * random.nextDouble(), bytes, shuffled, "input " + jobs.size());
      jobs.add(job);
      if (random.nextDouble() < READ_AGAIN) {
        // From a second to a quarter of an hour later.
        jobs.add(
            new Arrival(
                job.second + Math.pow(900, random.nextDouble()), bytes, shuffled, job.path));
      }
    }
    jobs.sort(Comparator.comparingDouble(Arrival::second));
    return jobs;
  }
}
