package io.mrshare.tests;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.fs.FileUtil;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Today's build on the files that the first release wrote, which are in {@code upgrade/}. */
class UpgradeIT {
  /** Stored keys and records hold absolute paths, so this is where the release ran. */
  private static final Path ROOT = Path.of("/tmp/mrshare-upgrade");

  private static final Path JAR = ROOT.resolve("examples.jar");
  private static final String TEXT = ROOT + "/text";
  private static final String SERVICE = "-Dmrshare.service.name=released";

  private FileChannel lock;
  private TestBatch batch;

  @RegisterExtension
  final AfterEachCallback keepFolderOnFailure =
      context -> {
        if (context.getExecutionException().isEmpty()) {
          FileUtil.fullyDelete(ROOT.toFile());
        }
        lock.close();
      };

  @BeforeEach
  void unpack() throws Exception {
    // Other checkouts on this machine need the same folder.
    lock = FileChannel.open(Path.of(ROOT + ".lock"), CREATE, WRITE);
    lock.lock();
    FileUtil.fullyDelete(ROOT.toFile());
    Path archive = Product.CHECKOUT.resolve("tests/src/test/resources/upgrade/v1.tar.gz");
    // With today's times, or the files would one day be removed as too old.
    new Command(
            List.of("tar", "xzpmf", archive.toString(), "--no-same-owner"),
            ROOT,
            Map.of(),
            ROOT.resolve("tar"))
        .expect(0);
    Files.copy(Product.EXAMPLES, JAR);
    batch = new TestBatch(ROOT);
    batch.jvmOptions(
        List.of(
            "-Duser.timezone=UTC",
            "-Duser.language=en",
            "-Duser.country=US",
            "-Dfile.encoding=UTF-8"));
  }

  @Test
  void plansFromTheHistoryAndUsesTheKeptMapOutput() throws Exception {
    FileUtil.fullyDelete(batch.merged.resolve("out").toFile());
    addJobsThatSucceeded();

    RunReport report = batch.compare();

    assertThat(report.all("samples")).isEmpty();
    for (String job : batch.names()) {
      assertThat(report.figures(job).get("source").asText()).as(job).isEqualTo("history");
      assertThat(report.figures(job).get("runs").asInt()).as(job).isEqualTo(1);
      JsonNode reuse = report.reuse(job);
      assertThat(reuse.get("mapped")).as("%s: %s", job, reuse).isEmpty();
      assertThat(reuse.get("reusedBytes").asLong()).as(job).isEqualTo(Inputs.size(TEXT));
      assertThat(report.groupOf(job + "#1").get("bytesRead").asLong()).as(job).isZero();
    }
    assertHasFieldsOf(new RunReport(ROOT.resolve("released-report")).json, report.json, "report");
  }

  @Test
  void resumesTheRunAndQueriesTheTable() throws Exception {
    // These would fail if they ran again: their output and the table exist.
    addJobsThatSucceeded();
    batch.hive("table", "CREATE TABLE numbers (id int);");
    batch.add("late", JAR, "wordcount", Inputs.folder(ROOT.resolve("late"), 20), "OUT");
    batch.hive("query", "SELECT word FROM numbers WHERE id > 1;");
    batch.resume();

    RunReport report = batch.run(0);

    assertThat(report.all("members"))
        .extracting(member -> member.get("job").asText())
        .containsExactly("late");
    batch.assertAsStock(report, "late");
    assertThat(report.stdout("query").lines()).containsExactly("two", "three");
  }

  @Test
  void recoversTheJournalAndRunsTheJobThatWaited() throws Exception {
    try (TestService service = new TestService(ROOT, batch, Optional.empty())) {
      service.start(1, SERVICE);
      try {
        String ended = status(service).member("word_count#1").get("id").asText();
        assertThat(
                service.mapredJob(
                    SERVICE,
                    "-counter",
                    ended,
                    "org.apache.hadoop.mapreduce.TaskCounter",
                    "MAP_INPUT_RECORDS"))
            .isEqualToIgnoringNewLines("3");
        RunReport status = status(service);
        for (int asked = 0; asked < 100 && isUnfinished(status); asked++) {
          status = status(service);
        }

        assertThat(status.json.at("/service/epoch").asInt()).isEqualTo(2);
        assertThat(status.json.at("/service/totals/succeeded").asInt())
            .as(status.json::toString)
            .isEqualTo(2);
        assertThat(status.all("groups"))
            .extracting(RunReport::members)
            .containsExactly(List.of("word_count#1"), List.of("word_count#2"));
      } finally {
        service.command("stop", "--kill", SERVICE).exitCode();
      }
    }
    batch.add("waiting", JAR, "wordcount", TEXT, "OUT");
    batch.runStock("waiting");
    assertThat(Outputs.files(batch.merged.resolve("out/waiting")))
        .isNotEmpty()
        .isEqualTo(Outputs.files(batch.stock.resolve("out/waiting")));
  }

  private void addJobsThatSucceeded() {
    batch.add("words", JAR, "wordcount", TEXT, "OUT").with("reuse", true);
    batch.add("mean", JAR, "wordmean", TEXT, "OUT").with("reuse", true);
    batch.add("median", JAR, "wordmedian", TEXT, "OUT").with("reuse", true);
    batch.add("grep", JAR, "grep", TEXT, "OUT", "the|w9").with("reuse", true);
  }

  private static RunReport status(TestService service) throws Exception {
    return new RunReport(ROOT, service.command("status", "--json", SERVICE).expect(0).out());
  }

  private static boolean isUnfinished(RunReport status) {
    JsonNode service = status.json.get("service");
    return service.get("waiting").asInt() + service.get("running").asInt() > 0;
  }

  /** A program that reads the released report must find its fields in today's. */
  private static void assertHasFieldsOf(JsonNode released, JsonNode today, String path) {
    if (released.isArray() && !released.isEmpty() && !today.isEmpty()) {
      assertHasFieldsOf(released.get(0), today.get(0), path + "[]");
    } else if (released.isObject() && !today.isNull()) {
      for (String field : (Iterable<String>) released::fieldNames) {
        assertThat(today.has(field)).as("%s.%s", path, field).isTrue();
        // The keys of these are data.
        if (!List.of("mapped", "unkept", "frequentKeys").contains(field)) {
          assertHasFieldsOf(released.get(field), today.get(field), path + "." + field);
        }
      }
    }
  }
}
