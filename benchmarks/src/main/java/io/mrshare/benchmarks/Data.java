package io.mrshare.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** The inputs. Each is made once, and kept for later runs. */
final class Data {
  private static final Path DICTIONARY = Path.of("/usr/share/dictd/gcide.dict.dz");
  private static final int LOG_FILES = 4;
  private static final int LOG_LINES = 1_000_000;

  private Data() {}

  private interface Maker {
    void make(Path folder) throws IOException, InterruptedException;
  }

  /** One file of English: Debian's dict-gcide, 40 MB, this many times over. */
  static Path english(String name, int copies) throws IOException, InterruptedException {
    return once(
        name + "-" + copies,
        folder -> {
          if (!Files.exists(DICTIONARY)) {
            throw new IOException(
                "the benchmarks read " + DICTIONARY + "; install Debian's package dict-gcide");
          }
          try (OutputStream out =
              Files.newOutputStream(Files.createDirectories(folder).resolve("text"))) {
            for (int i = 0; i < copies; i++) {
              try (InputStream in = new GZIPInputStream(Files.newInputStream(DICTIONARY))) {
                in.transferTo(out);
              }
            }
          }
        });
  }

  /** A web server's log, gzipped. One line in a hundred has each status from 500 to 507. */
  static Path log() throws IOException, InterruptedException {
    return once(
        "log",
        folder -> {
          Random random = new Random(1);
          for (int file = 0; file < LOG_FILES; file++) {
            try (java.io.Writer out =
                new BufferedWriter(
                    new OutputStreamWriter(
                        new GZIPOutputStream(
                            Files.newOutputStream(
                                Files.createDirectories(folder).resolve(file + ".gz")),
                            64 << 10),
                        UTF_8))) {
              writeLog(out, random, 0, LOG_LINES);
            }
          }
        });
  }

  /** So many files of such a log, uncompressed: 110 MB each. */
  static Path plainLog(int files) throws IOException, InterruptedException {
    return once(
        "log-" + files,
        folder -> {
          for (int file = 0; file < files; file++) {
            try (java.io.Writer out =
                Files.newBufferedWriter(Files.createDirectories(folder).resolve("part-" + file))) {
              writeLog(out, new Random(file), file, LOG_LINES);
            }
          }
        });
  }

  /**
   * Such a log as a file for each day, named by {@link #day}, with 110 MB for each million lines.
   */
  static Path dailyLog(int days, int millions) throws IOException, InterruptedException {
    return once(
        "days-" + days + "-of-" + millions,
        folder -> {
          for (int day = 0; day < days; day++) {
            try (java.io.Writer out =
                Files.newBufferedWriter(Files.createDirectories(folder).resolve(day(day)))) {
              writeLog(out, new Random(day), day, millions * LOG_LINES);
            }
          }
        });
  }

  static String day(int number) {
    return LocalDate.of(2026, 1, 1).plusDays(number).toString();
  }

  private static void writeLog(java.io.Writer out, Random random, int day, int lines)
      throws IOException {
    for (int line = 0; line < lines; line++) {
      int draw = random.nextInt(100);
      out.write(
          (1_700_000_000_000L + 86_400_000L * day + 80L * line)
              + " client-"
              + random.nextInt(50_000)
              + " GET /shop/item/"
              + (int) Math.pow(20_000, random.nextDouble())
              + " status="
              + (draw < 8 ? 500 + draw : 200)
              + " bytes="
              + random.nextInt(90_000)
              + " agent=browser/"
              + random.nextInt(40)
              + " session="
              + Long.toHexString(random.nextLong())
              + "\n");
    }
  }

  /** Two million rows of teragen, 200 MB. */
  static Path teraRows() throws IOException, InterruptedException {
    return once(
        "rows",
        folder ->
            Checkout.run(
                Checkout.yarnJar(
                    "", Checkout.EXAMPLES, List.of("teragen", "2000000", folder.toString())),
                Checkout.WORK.resolve("teragen.log"),
                Map.of()));
  }

  static Path skewed(String kind) throws IOException, InterruptedException {
    return once("skewed-" + kind, folder -> SkewedData.write(kind, folder));
  }

  static Path tpch(String scale) throws IOException, InterruptedException {
    return once(
        "tpch-" + scale,
        folder ->
            Checkout.run(
                Checkout.yarnJar(
                    "",
                    Checkout.ROOT.resolve("examples/target/mrshare-examples.jar"),
                    List.of("io.mrshare.examples.TpchData", scale, folder.toString())),
                Checkout.WORK.resolve("tpch.log"),
                Map.of()));
  }

  private static Path once(String name, Maker maker) throws IOException, InterruptedException {
    Path folder = Checkout.WORK.resolve("data").resolve(name);
    if (!Files.exists(folder)) {
      Path draft = folder.resolveSibling(name + "-" + System.nanoTime());
      maker.make(draft);
      Files.move(draft, folder);
    }
    return folder;
  }
}
