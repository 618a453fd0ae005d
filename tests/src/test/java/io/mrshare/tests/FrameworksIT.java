package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Pig and Crunch with their jars on the client's class path, as their users launch them. */
class FrameworksIT extends EitherSite {
  private static final Path PIG_JARS = Product.CHECKOUT.resolve("benchmarks/target/pig-lib");
  private static final Pattern RECORDS = Pattern.compile("Total records written : \\d+");

  /** Pig must take it for text, and neither run it nor cut it at the blank. */
  private static final String LABEL = "`echo no` it";

  private static final Map<String, String> SCRIPTS =
      new TreeMap<>(
          Map.of(
              "group",
              """
              byStation = GROUP trips BY station PARALLEL 2;
              result = FOREACH byStation GENERATE '$label', group, COUNT(trips), MAX(trips.minutes);
              STORE result INTO 'out/group';
              """,
              "join",
              """
              stations = LOAD '$tables/stations' USING PigStorage(',') AS (name:chararray, docks:int);
              long_trips = FILTER trips BY minutes > 85;
              joined = JOIN long_trips BY station, stations BY name;
              result = FOREACH joined GENERATE name, docks;
              STORE result INTO 'out/join';
              """,
              "order",
              """
              result = ORDER trips BY minutes DESC, rider, station;
              STORE result INTO 'out/order';
              """,
              "union",
              """
              stations = LOAD '$tables/stations' USING PigStorage(',');
              result = UNION stations, trips;
              STORE result INTO 'out/union';
              """,
              "stores",
              """
              SPLIT trips INTO brief IF minutes < 3, lengthy IF minutes > 86;
              STORE brief INTO 'out/stores/brief';
              STORE lengthy INTO 'out/stores/lengthy' USING PigStorage(';');
              """));

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("full")
  void fivePigScriptsShareOneScan(boolean onYarn) throws Exception {
    Path tables = tables();
    Path home = pigHome();
    if (onYarn) {
      useCluster(tables);
    }
    batch.param("tables", tables);
    batch.param("label", LABEL);
    batch.stockSettings.put("pig.jobcontrol.sleep", "100");
    for (String name : SCRIPTS.keySet()) {
      pigJob(name, tables, home);
    }

    RunReport report = batch.run(0);

    JsonNode group = report.assertMerged(batch.names());
    long bytes = Inputs.size(tables.toString());
    report.assertRead(group, bytes, bytes * 1.1);
    Files.writeString(folder.resolve("site/core-site.xml"), coreSite());
    assertSameOutput()
        .forEach(
            (name, stock) ->
                assertThat(records(report.stderr(name) + report.stdout(name)))
                    .as(name)
                    .isNotEmpty()
                    .isEqualTo(records(stock.output())));
    assertThat(batch.merged.resolve("out/group/part-r-00000")).content().startsWith(LABEL + "\t");
  }

  @Test
  @Tag("full")
  void anEmbeddedServiceHasItsClientsPig() throws Exception {
    Path tables = tables();
    Path home = pigHome();
    Files.writeString(folder.resolve("site/core-site.xml"), coreSite());
    batch.stockSettings.put("pig.jobcontrol.sleep", "100");
    try (TestService service = new TestService(folder, batch, Optional.empty())) {
      service.start(2);
      service.hadoop += File.pathSeparator + PIG_JARS + "/*";
      for (String name : List.of("group", "stores")) {
        service.submit(pigJob(name, tables, home));
      }

      service.client("group").expect(0);
      service.client("stores").expect(0);

      assertThat(service.groups()).singleElement().satisfies(jobs -> assertThat(jobs).hasSize(2));
      assertSameOutput();
    }
  }

  @Test
  @Tag("full")
  void eachJobOfAPigScriptHasAHistoryUntilTheScriptChanges() throws Exception {
    Path tables = tables();
    Path pig = pigHome();
    Path home = batch.home();
    List<List<String>> sources = new ArrayList<>();
    for (String ending : List.of("", "", "-- changed\n")) {
      batch = new TestBatch(Files.createDirectory(folder.resolve("night-" + sources.size())));
      batch.setting("mrshare.home", home);
      batch.param("tables", tables);
      pigJob("order", tables, pig);
      Files.writeString(folder.resolve("order.pig"), ending, StandardOpenOption.APPEND);
      sources.add(
          batch.run(0).all("members").stream()
              .map(member -> member.at("/figures/source").asText())
              .toList());
    }

    List<String> unknown = List.of("defaults", "defaults", "defaults");
    assertThat(sources).containsExactly(unknown, List.of("history", "history", "history"), unknown);
  }

  @Test
  void crunchPipelinesShareOneScan() throws Exception {
    compareCrunch();
  }

  @Test
  @Tag("full")
  void crunchPipelinesShareOneScanOnYarn() throws Exception {
    useCluster(Path.of(text));
    compareCrunch();
  }

  private void compareCrunch() throws Exception {
    String jars = Product.libraries("(crunch-core|commons-lang)-\\d.*");
    for (int length = 1; length <= 2; length++) {
      String name = "prefix-" + length;
      List<String> args =
          cluster.isPresent()
              ? List.of("-libjars", jars, text, "out/" + name)
              : List.of(text, "out/" + name);
      String main = "io.mrshare.jobs.CrunchCount";
      // Stock learns the length from a setting, and the batch from a variable.
      batch
          .add(
              name,
              Product.JOBS,
              Stream.concat(Stream.of(main, "-Dprefix=" + length), args.stream())
                  .toArray(String[]::new))
          .with("main", main)
          .with("args", args)
          .with("env", Map.of("PREFIX", length))
          .with("classpath", (jars + "," + Product.JOBS).replace(",", File.pathSeparator));
    }

    RunReport report = batch.run(0);

    report.assertRead(report.assertMerged(batch.names()), Inputs.size(text), Inputs.size(text));
    assertSameOutput()
        .forEach(
            (name, stock) ->
                assertThat(report.stdout(name)).contains("1400 lines").isEqualTo(stock.out()));
  }

  private TestBatch.Entry pigJob(String name, Path tables, Path home) throws IOException {
    Path script =
        Files.writeString(
            folder.resolve(name + ".pig"),
            "trips = LOAD '$tables/trips' USING PigStorage(',')"
                + " AS (rider:int, station:chararray, minutes:int);\n"
                + SCRIPTS.get(name));
    return batch
        .add(
            name,
            home.resolve("pig-core-h2.jar"),
            "-param",
            "tables=" + tables,
            "-param",
            "label='" + LABEL + "'",
            script.toString())
        .with("pig", script.toString())
        .with("env", Map.of("PIG_HOME", home.toString()))
        .with("classpath", home + "/lib/*");
  }

  /** Pig refuses to start without the file. */
  private String coreSite() throws IOException {
    return cluster.isPresent()
        ? Files.readString(cluster.get().conf.resolve("core-site.xml"))
        : "<configuration/>";
  }

  /** Laid out as Pig's release is. */
  private Path pigHome() throws IOException {
    Path lib = Files.createDirectories(folder.resolve("pig/lib"));
    try (Stream<Path> jars = Files.list(PIG_JARS)) {
      for (Path jar : jars.toList()) {
        Files.createSymbolicLink(
            jar.getFileName().toString().startsWith("pig-")
                ? lib.resolveSibling("pig-core-h2.jar")
                : lib.resolve(jar.getFileName()),
            jar);
      }
    }
    return lib.getParent();
  }

  private Path tables() throws IOException {
    Path tables = Files.createDirectory(folder.resolve("tables"));
    Random random = new Random(1);
    Files.write(
        tables.resolve("trips"),
        IntStream.range(0, 20_000)
            .mapToObj(
                row ->
                    "%d,station-%d,%d"
                        .formatted(random.nextInt(3000), random.nextInt(40), random.nextInt(90)))
            .toList());
    Files.write(
        tables.resolve("stations"),
        IntStream.range(0, 30).mapToObj(row -> "station-" + row + "," + row % 7).toList());
    return tables;
  }

  private static List<String> records(String log) {
    return RECORDS.matcher(log).results().map(MatchResult::group).toList();
  }
}
