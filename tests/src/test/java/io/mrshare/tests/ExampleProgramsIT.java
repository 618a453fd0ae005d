package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.lib.input.KeyValueTextInputFormat;
import org.apache.hadoop.mapreduce.lib.output.TextOutputFormat;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Every program of hadoop-mapreduce-examples, against stock. */
@Tag("full")
class ExampleProgramsIT extends Differential {
  @Test
  void programsOverText() throws Exception {
    for (String program : List.of("wordcount", "wordmean", "wordmedian", "wordstandarddeviation")) {
      example(program, program, text, "OUT");
    }
    example("grep", "grep", text, "OUT", "e\\w+");
    // These two keep their descriptors in a static field of one of Hadoop's classes.
    example("aggregatewordcount", "aggregatewordcount", text, "OUT", "2", "textinputformat");
    example("aggregatewordhist", "aggregatewordhist", text, "OUT", "1", "textinputformat");
    Random random = new Random(1);
    Path pairs =
        Files.write(
            folder.resolve("pairs"),
            IntStream.range(0, 500)
                .mapToObj(i -> (random.nextInt(20) - 10) + " " + random.nextInt())
                .toList());
    for (String copy : List.of("-a", "-b")) {
      example("multifilewc" + copy, "multifilewc", text, "OUT");
      example("secondarysort" + copy, "secondarysort", pairs.toString(), "OUT");
    }

    RunReport report = batch.compare();

    report.assertMerged(
        "wordcount",
        "wordmean",
        "wordmedian",
        "wordstandarddeviation",
        "grep",
        "aggregatewordcount",
        "aggregatewordhist");
    report.assertMerged("multifilewc-a", "multifilewc-b");
    report.assertMerged("secondarysort-a", "secondarysort-b");
    assertThat(report.stdout("wordmean")).startsWith("The mean is: ");
  }

  @Test
  void sortsAndJoins() throws Exception {
    example("teragen", "teragen", "20000", "OUT");
    // With one reducer the partition file is empty, and so the same for both.
    example("terasort-a", "terasort", "out/teragen", "OUT").after("teragen");
    example("terasort-b", "terasort", "out/teragen", "OUT").after("teragen");
    example("terasort-wide", "terasort", "out/teragen", "OUT")
        .after("teragen")
        .conf("mapreduce.job.reduces", 3)
        .conf("mapreduce.terasort.num.partitions", 1);
    example("teravalidate-a", "teravalidate", "out/terasort-wide", "OUT").after("terasort-wide");
    example("teravalidate-b", "teravalidate", "out/terasort-wide", "OUT").after("terasort-wide");
    String left =
        Files.write(
                folder.resolve("left"),
                IntStream.range(100, 900).mapToObj(i -> i + "\tleft").toList())
            .toString();
    String right =
        Files.write(
                folder.resolve("right"),
                IntStream.range(50, 300).mapToObj(i -> 2 * i + "\tright").toList())
            .toString();
    String[] formats = {
      "-inFormat",
      KeyValueTextInputFormat.class.getName(),
      "-outFormat",
      TextOutputFormat.class.getName(),
      "-outKey",
      Text.class.getName()
    };
    example(
        "sort-a",
        Stream.of(
                List.of("sort", "-r", "2", "-outValue", Text.class.getName()),
                List.of(formats),
                List.of(left, "OUT"))
            .flatMap(List::stream)
            .toArray(String[]::new));
    example(
        "sort-b",
        Stream.of(
                List.of("sort", "-outValue", Text.class.getName()),
                List.of(formats),
                List.of(left, "OUT"))
            .flatMap(List::stream)
            .toArray(String[]::new));
    example(
        "join",
        Stream.of(
                List.of("join", "-r", "1", "-joinOp", "inner"),
                List.of(formats),
                List.of(left, right, "OUT"))
            .flatMap(List::stream)
            .toArray(String[]::new));

    RunReport report = batch.compare();

    report.assertAlone("teragen", "does not read files");
    report.assertMerged("sort-a", "sort-b");
    report.assertMerged("terasort-a", "terasort-b");
    report.assertMerged("teravalidate-a", "teravalidate-b");
    assertThat(batch.merged.resolve("out/teravalidate-a/part-r-00000"))
        .content()
        .startsWith("checksum\t")
        .doesNotContain("error");
  }

  @Test
  void programsThatMakeTheirOwnInput() throws Exception {
    example("bbp", "bbp", "1", "40", "2", "OUT");
    example("pentomino", "pentomino", "OUT", "-depth", "1", "-height", "3", "-width", "20")
        .conf("mapreduce.pentomino.class", "org.apache.hadoop.examples.dancing.Pentomino");
    example("pi", "pi", "2", "1000");
    example("distbbp", "distbbp", "200", "1", "1", "m", "2", "remote", "local")
        .conf("pi.job.separation.seconds", 0);
    example(
        "sudoku",
        "sudoku",
        Files.writeString(folder.resolve("puzzle"), "1 ? ? 4\n? 4 1 ?\n2 ? 4 3\n? 3 ? 1\n")
            .toString());
    example("randomwriter", "randomwriter", "OUT")
        .conf("mapreduce.randomwriter.totalbytes", 100_000)
        .conf("mapreduce.randomwriter.bytespermap", 50_000);
    example("randomtextwriter", "randomtextwriter", "OUT")
        .conf("mapreduce.randomtextwriter.totalbytes", 100_000)
        .conf("mapreduce.randomtextwriter.bytespermap", 50_000);

    RunReport report = batch.run(0);

    batch.assertAsStock(report, "bbp", "pentomino");
    Map<String, Command> stock =
        batch.runStock("pi", "distbbp", "sudoku", "randomwriter", "randomtextwriter");
    List.of("pi", "distbbp", "sudoku")
        .forEach(
            name ->
                assertThat(answer(report.stdout(name), name))
                    .as(name)
                    .isNotEmpty()
                    .isEqualTo(answer(stock.get(name).out(), name)));
    TestBatch.assertSameCounters(report, "pi", stock.get("pi"));
    for (String random : List.of("randomwriter", "randomtextwriter")) {
      // They draw from an unseeded generator, so no two runs agree on more than the names.
      assertThat(Outputs.files(batch.merged.resolve("out/" + random)).keySet())
          .contains("part-m-00000")
          .isEqualTo(Outputs.files(batch.stock.resolve("out/" + random)).keySet());
    }
  }

  /** The program checks its own result, and fails if the sums differ. */
  @Test
  void dbcountRunsAsItIs() throws Exception {
    org.hsqldb.server.Server server = new org.hsqldb.server.Server();
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      server.setPort(free.getLocalPort());
    }
    server.setAddress("127.0.0.1");
    server.setDatabaseName(0, "pages");
    server.setDatabasePath(0, "mem:pages");
    server.setNoSystemExit(true);
    server.start();
    try {
      batch.site(Product.libraries("hsqldb.*"));
      example(
          "dbcount",
          "dbcount",
          "org.hsqldb.jdbc.JDBCDriver",
          "jdbc:hsqldb:hsql://127.0.0.1:" + server.getPort() + "/pages");

      RunReport report = batch.run(0);

      report.assertAlone("dbcount", "does not read files");
      assertThat(Outputs.counters(report.stderr("dbcount")).get(0).keySet())
          .isNotEmpty()
          .isEqualTo(
              Outputs.counters(batch.runStock("dbcount").get("dbcount").err()).get(0).keySet());
    } finally {
      server.stop();
    }
  }

  private TestBatch.Entry example(String name, String... args) {
    return batch.add(name, Product.EXAMPLES, args);
  }

  /** The lines that hold a program's result, without those about its running. */
  private static List<String> answer(String output, String program) {
    return output
        .lines()
        .filter(
            line ->
                program.equals("sudoku")
                    || line.startsWith("Estimated value")
                    || line.endsWith(" hex digits)"))
        .toList();
  }
}
