package io.mrshare.client.batch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BatchReaderTest {
  @TempDir Path folder;

  @BeforeEach
  void createJar() throws IOException {
    new JarOutputStream(Files.newOutputStream(folder.resolve("a.jar")), new Manifest()).close();
    Files.writeString(folder.resolve("text.jar"), "no jar");
  }

  @Test
  void valuesReachTheDriverAsTyped() throws Exception {
    List<BatchJob> jobs =
        read(
            """
        jobs:
          - &first
            name: one
            jar: a.jar
            args: [007, 1.10, no, ~, "", "/logs/${date}", "$${date}", "${user.name}"]
            conf: {mapreduce.job.reduces: 4, empty: }
          - <<: *first
            name: 2
            args: grep '${date}' "a \\"b\\"" c\\ d '\\w+' ${odd} ''
            after: one
            reuse: true
        """
                .getBytes(UTF_8));

    assertThat(args(jobs.get(0)))
        .containsExactly(
            "007", "1.10", "no", "~", "", "/logs/2026-01-02", "${date}", "${user.name}");
    assertThat(jobs.get(1))
        .isEqualTo(
            new BatchJob(
                "2",
                new BatchJob.Jar(
                    folder.resolve("a.jar"),
                    List.of("grep", "2026-01-02", "a \"b\"", "c d", "\\w+", "x ' $(y) ${date}", ""),
                    BatchJob.Launch.PLAIN),
                Map.of("mapreduce.job.reduces", "4", "empty", ""),
                List.of("one"),
                true,
                BatchJob.Bounds.NONE));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void anyUnicodeEncodingAndLineEndWorks(String encoding) throws Exception {
    for (String mark : List.of("", "\uFEFF")) {
      for (String end : List.of("\n", "\r\n", "\r")) {
        assertThat(
                read(
                    (mark + "jobs:\n- name: 日本語 😀\n  jar: a.jar\n".replace("\n", end))
                        .getBytes(encoding)))
            .extracting(BatchJob::name)
            .containsExactly("日本語 😀");
      }
    }
  }

  @Test
  void aMainClassHasItsClassPathAndEnvironment() throws Exception {
    Path lib = Files.createDirectory(folder.resolve("lib"));
    for (String name : List.of("b.jar", "a.JAR", "notes.txt")) {
      Files.createFile(lib.resolve(name));
    }

    List<BatchJob> jobs =
        read(
            """
            jobs:
              - {name: one, main: a.B, args: x, classpath: "lib/*:lib", env: {N: 007}}
              - {name: two, jar: a.jar, main: a.B, args: x}
            """
                .getBytes(UTF_8));

    assertThat(jobs)
        .extracting(BatchJob::program)
        .containsExactly(
            new BatchJob.Main(
                "a.B",
                List.of("x"),
                new BatchJob.Launch(
                    List.of(lib.resolve("a.JAR"), lib.resolve("b.jar"), lib), Map.of("N", "007"))),
            new BatchJob.Jar(folder.resolve("a.jar"), List.of("a.B", "x"), BatchJob.Launch.PLAIN));
  }

  @Test
  void aPigScriptGetsTheParametersThatPigWouldNotChange() throws Exception {
    Path classes = folder.resolve("classes");
    Files.createFile(
        Files.createDirectories(classes.resolve("org/apache/pig")).resolve("Main.class"));
    Path script = Files.writeString(folder.resolve("a.pig"), "a = LOAD '$date';");
    byte[] batch = "jobs: [{name: a, pig: a.pig, classpath: classes, args: -F}]".getBytes(UTF_8);

    assertThat(((BatchJob.Main) read(batch).get(0).program()).args())
        .containsExactly("-F", "-param", "date=\"2026-01-02\"", "-file", script.toString());

    Files.writeString(script, "a = LOAD '${odd}';");
    assertThatThrownBy(() -> read(batch)).hasMessageContaining("cannot take the parameter 'odd'");
  }

  @Test
  void jsonWorksAsToolsWriteIt() throws Exception {
    assertThat(
            read(
                "{\n\t\"jobs\":\t[\n\t\t{\"name\":\"a\\u00e9\",\"jar\":\".\\/a.jar\",\"after\":null,\n\t\t\"args\":[\"x\\ty\"]}\n\t]\n}"
                    .getBytes(UTF_8)))
        .extracting(BatchJob::name, BatchReaderTest::args)
        .containsExactly(org.assertj.core.groups.Tuple.tuple("aé", List.of("x\ty")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ``                                                        | 1 | the file is empty
      job: []                                                   | 1 | unknown key 'job' in the batch; expected jobs
      jobs: []                                                  | 1 | the batch has no jobs
      jobs: {name: a}                                           | 1 | 'jobs' must be a list
      jobs:;- name: a;  jar: a.jar;  arg: x                     | 4 | unknown key 'arg' in a job
      jobs:;- name: a                                           | 2 | this job has no 'jar'
      jobs:;- name: a;  jar: b.jar                              | 3 | jar not found
      jobs:;- name: a;  jar: text.jar                           | 3 | is not a readable jar
      jobs:;- name: a;  hive: a.sql                             | 3 | script not found
      jobs:;- name: a;  hive: a.sql;  args: x                   | 4 | a 'hive' job takes no 'jar' and no 'args'
      jobs:;- name: a;  hive: a.sql;  env: {A: b}               | 4 | a 'hive' job takes no 'env'
      jobs:;- name: a;  command: ./gone.sh                      | 3 | program not found
      jobs:;- name: a;  command: text.jar                       | 3 | is not executable
      jobs:;- name: a;  command: sh a.sh > log                  | 3 | no shell reads it
      jobs:;- name: a;  command: []                             | 3 | names no program
      jobs:;- name: a;  command: sh;  jar: a.jar                | 4 | a 'command' job takes no 'jar'
      jobs:;- name: a;  pig: text.jar;  jar: a.jar              | 4 | a 'pig' job takes no 'jar'
      jobs:;- name: a;  pig: text.jar;  env: {PIG_HOME: /none}  | 3 | cannot find Pig in /none
      jobs:;- name: a;  main: a.B --fast                        | 3 | must be the name of a class
      jobs:;- name: a;  main: a.B;  classpath: [a.jar, lib/*]   | 4 | in 'classpath', not found
      jobs:;- name: a;  main: a.B;  env: {A=B: c}               | 4 | cannot hold the variable 'A=B'
      jobs:;- name: a;  main: a.B;  env: {HADOOP_CLASSPATH: x}  | 4 | would have no effect here
      jobs:;- name: a;  name: b                                 | 3 | the key 'name' appears twice
      jobs:;- {name: a, jar: a.jar};- {name: a, jar: a.jar}     | 3 | duplicate job name 'a', first used on line 2
      jobs:;- name: a;  jar: a.jar;  after:;  - b               | 5 | 'after' names 'b'
      jobs:;- {name: a, jar: a.jar, after: a}                   | 2 | cycle: a -> a
      jobs:;- {name: x, jar: a.jar, after: a};- {name: a, jar: a.jar, after: b};- {name: b, jar: a.jar, after: a} | 3 | cycle: a -> b -> a
      jobs:;- name: a;  jar: a.jar;  args: it's                 | 4 | the quote ' is never closed
      jobs:;- name: a;  jar: a.jar;  args: ${day}               | 4 | parameter 'day' is not defined
      jobs:;- name: a;  jar: a.jar;  args: [[x]]                | 4 | must be one value
      jobs:;- name: a;  jar: a.jar;  conf: {mrshare.merge: nah} | 4 | mrshare.merge must be true or false
      jobs:;- name: a;  jar: a.jar;  conf: {mrshare.merg: true} | 4 | unknown setting mrshare.merg
      jobs:;- name: a;  jar: a.jar;  conf: {a: "\\0"}           | 4 | U+0000
      jobs:;- name: a; jar: a.jar                               | 3 | not valid YAML
      jobs:;- &a {<<: *a}                                       | 2 | nested deeper
      """)
  void aFaultNamesFileLineAndCause(String lines, int line, String cause) {
    assertThatThrownBy(() -> read(lines.replace(';', '\n').getBytes(UTF_8)))
        .isInstanceOf(BatchException.class)
        .hasMessageStartingWith(folder.resolve("batch.yaml") + ":" + line + ": ")
        .hasMessageContaining(cause);
  }

  @Test
  void aParameterNeedsNoQuotesInAList() throws Exception {
    assertThat(
            args(
                read("jobs:\n- {name: a, jar: a.jar, args: [wordcount, /logs/${date}, /out/$${x}/${user.name}]}"
                        .getBytes(UTF_8))
                    .get(0)))
        .containsExactly("wordcount", "/logs/2026-01-02", "/out/${x}/${user.name}");
  }

  @Test
  void aNameIsFoundHoweverItsAccentsAreEncoded() throws Exception {
    assertThat(
            read("jobs:\n- {name: cafe\u0301, jar: a.jar}\n- {name: b, jar: a.jar, after: caf\u00e9}"
                    .getBytes(UTF_8))
                .get(1)
                .after())
        .containsExactly("cafe\u0301");
  }

  @Test
  void aLegacyEncodingIsRefusedAndNotGuessed() {
    assertThatThrownBy(() -> read("jobs:\n- name: café\n".getBytes(StandardCharsets.ISO_8859_1)))
        .hasMessageContaining(":2: this is not valid UTF-8");
  }

  @Test
  void limitsAreStated() throws Exception {
    String longest =
        IntStream.range(0, BatchReader.MAX_JOBS)
            .mapToObj(
                i ->
                    "- {name: j"
                        + i
                        + ", jar: a.jar, after: ["
                        + (i == 0 ? "" : "j" + (i - 1))
                        + "]}\n")
            .collect(Collectors.joining("", "jobs:\n", ""));
    String aliases =
        "jobs:\n- {name: a, jar: a.jar, args: [&x "
            + "x".repeat(100_000)
            + ", *x".repeat(1000)
            + "]}";

    assertThat(read(longest.getBytes(UTF_8))).hasSize(BatchReader.MAX_JOBS);
    assertThatThrownBy(() -> read((longest + "- {}").getBytes(UTF_8)))
        .hasMessageContaining(":2002: a batch may have at most 2000 jobs");
    assertThatThrownBy(() -> read(new byte[BatchText.MAX_BYTES + 1]))
        .hasMessageContaining("at most 4 MiB");
    assertThatThrownBy(() -> read("[".repeat(100_000).getBytes(UTF_8)))
        .hasMessageContaining(":1: nested deeper than 20");
    assertThatThrownBy(() -> read(aliases.getBytes(UTF_8)))
        .hasMessageContaining("larger than 16 MiB");
  }

  private List<BatchJob> read(byte[] content) throws IOException, BatchException {
    return BatchReader.read(
            Files.write(folder.resolve("batch.yaml"), content),
            new Parameters(
                Map.of("date", "2026-01-02", "odd", "x ' $(y) ${date}"), LocalDate.of(2024, 3, 1)))
        .jobs();
  }

  @Test
  void aScriptIsReadWithItsBatch() throws Exception {
    Files.write(
        folder.resolve("a.sql"), "\uFEFFSELECT 'é';\r\n".getBytes(StandardCharsets.UTF_16LE));
    Path file = Files.writeString(folder.resolve("hive.yaml"), "jobs: [{name: a, hive: a.sql}]");

    assertThat(
            BatchReader.read(file, new Parameters(Map.of("day", "1"), LocalDate.EPOCH))
                .jobs()
                .get(0)
                .program())
        .isEqualTo(
            new BatchJob.Script(folder.resolve("a.sql"), "SELECT 'é';\n", Map.of("day", "1")));
  }

  @Test
  void aScriptInACodePageIsReadAsHiveReadsIt() throws Exception {
    Path script =
        Files.write(
            folder.resolve("a.sql"), "-- für\rSELECT 1".getBytes(StandardCharsets.ISO_8859_1));

    assertThat(BatchText.readScript(script)).isEqualTo("-- f\uFFFDr\nSELECT 1");
  }

  private static List<String> args(BatchJob job) {
    return ((BatchJob.Jar) job.program()).args();
  }
}
