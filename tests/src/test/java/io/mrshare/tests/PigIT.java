package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Pig, packed into one job jar, against stock. How long the coordinator took over each submission
 * is left in {@code target/pig-submissions-LAYOUT.txt}.
 */
@Tag("full")
class PigIT extends Differential {
  private static final Pattern ACCEPTED = Pattern.compile("Accepted \\S+ in \\d+ ms");
  private static final Pattern RECORDS = Pattern.compile("Total records written : \\d+");
  private static final Map<String, String> SCRIPTS =
      new TreeMap<>(
          Map.of(
              "late",
              "result = FILTER trips BY minutes > 80 AND station != 'station-3';",
              "stations",
              """
              byStation = GROUP trips BY station PARALLEL 2;
              result = FOREACH byStation GENERATE group, COUNT(trips), MAX(trips.minutes);
              """,
              "riders",
              """
              pairs = FOREACH trips GENERATE UPPER(station), rider % 50;
              result = DISTINCT pairs;
              """));

  @ParameterizedTest
  @ValueSource(strings = {"flat", "lib"})
  void threeScriptsMergeWithDefaultSettings(String layout) throws Exception {
    Path site = Files.createDirectory(folder.resolve("pig-site"));
    Files.writeString(site.resolve("core-site.xml"), "<configuration/>");
    batch.site(site.toString());
    Path jar = pigJar(layout.equals("flat"));
    Path trips = trips();
    for (Map.Entry<String, String> script : SCRIPTS.entrySet()) {
      Path file =
          Files.writeString(
              folder.resolve(script.getKey() + ".pig"),
              "trips = LOAD '%s' USING PigStorage(',') AS (rider:int, station:chararray, minutes:int);%n%s%nSTORE result INTO 'out/%s';%n"
                  .formatted(trips, script.getValue(), script.getKey()));
      batch.add(script.getKey(), jar, "org.apache.pig.Main", "-x", "mapreduce", file.toString());
    }

    RunReport report = batch.run(0);

    List<String> accepted = found(ACCEPTED, Command.read(folder.resolve("report/mrshare.log")));
    assertThat(accepted).hasSameSizeAs(SCRIPTS.keySet());
    Files.write(
        Product.CHECKOUT.resolve("tests/target/pig-submissions-" + layout + ".txt"), accepted);
    report.assertMerged(batch.names());
    batch
        .runStock(batch.names())
        .forEach(
            (name, stock) ->
                assertThat(found(RECORDS, report.stderr(name) + report.stdout(name)))
                    .isNotEmpty()
                    .isEqualTo(found(RECORDS, stock.output())));
    for (String name : batch.names()) {
      assertThat(Outputs.files(batch.merged.resolve("out/" + name)))
          .containsKey("_SUCCESS")
          .isEqualTo(Outputs.files(batch.stock.resolve("out/" + name)));
    }
  }

  private static List<String> found(Pattern pattern, String log) {
    return pattern.matcher(log).results().map(match -> match.group()).toList();
  }

  private Path trips() throws IOException {
    Random random = new Random(1);
    return Files.write(
        folder.resolve("trips.csv"),
        IntStream.range(0, 20_000)
            .mapToObj(
                row ->
                    random.nextInt(3000)
                        + ",station-"
                        + random.nextInt(40)
                        + ","
                        + random.nextInt(90))
            .toList());
  }

  private Path pigJar(boolean flat) throws IOException {
    Map<String, byte[]> entries = new HashMap<>();
    try (Stream<Path> jars = Files.list(Product.CHECKOUT.resolve("benchmarks/target/pig-lib"))) {
      for (Path jar : jars.sorted().toList()) {
        // Hadoop takes the jar that holds Pig's own classes for the job's.
        if (flat || jar.getFileName().toString().startsWith("pig-")) {
          unpack(jar, entries);
        } else {
          entries.put("lib/" + jar.getFileName(), Files.readAllBytes(jar));
        }
      }
    }
    return Product.zip(folder.resolve("pig-job.jar"), entries);
  }

  private static void unpack(Path jar, Map<String, byte[]> entries) throws IOException {
    try (ZipInputStream in = new ZipInputStream(Files.newInputStream(jar))) {
      for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
        if (!entry.isDirectory() && !entry.getName().matches("META-INF/[^/]*")) {
          entries.putIfAbsent(entry.getName(), in.readAllBytes());
        }
      }
    }
  }
}
