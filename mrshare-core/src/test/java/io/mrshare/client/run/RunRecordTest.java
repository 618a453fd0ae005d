package io.mrshare.client.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mrshare.client.batch.Batch;
import io.mrshare.report.Report;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunRecordTest {
  private final Configuration conf = new Configuration();
  private final List<String> notices = new ArrayList<>();
  @TempDir private Path folder;

  @Test
  void versionOneIsReadAndADamagedLineCountsAsNeverRun() throws Exception {
    try (RunRecord record = open("1", false)) {
      record.update(List.of(new RunRecord.Entry("a", false, 0, 0, List.of())));
    }
    try (Stream<Path> files = Files.walk(folder)) {
      Files.writeString(
          files
              .filter(file -> file.getFileName().toString().startsWith("v1-"))
              .findFirst()
              .orElseThrow(),
          """
          178395fe {"name":"a","succeeded":true,"seconds":2.5,"members":1,"unfinished":[]}
          00000000 {"name":"b","succeeded":true,"seconds":2.5,"members":1,"unfinished":[]}
          d969e1b7 {"name":"c","succeeded":false,"seconds":0.0,"members":0,"unfinished":["file:/out/c"]}
          """);
    }

    try (RunRecord same = open("1", true);
        RunRecord other = open("2", true)) {
      assertThat(Stream.of("a", "b", "c").filter(same::isDone)).containsExactly("a");
      assertThat(same.leftovers()).extracting(Object::toString).containsExactly("file:/out/c");
      assertThat(other.isDone("a")).isFalse();
      assertThat(other.lastSuccess("a").orElseThrow().seconds()).isEqualTo(2.5);
    }
    assertThat(notices)
        .hasSize(2)
        .first()
        .asString()
        .endsWith("is damaged; the jobs of 1 line count as never run");
  }

  @Test
  void aLeaseKeepsOthersAwayUntilItIsReleasedOrStale() throws Exception {
    org.apache.hadoop.fs.FileSystem fs = org.apache.hadoop.fs.FileSystem.getLocal(conf).getRaw();
    org.apache.hadoop.fs.Path name = new org.apache.hadoop.fs.Path(folder.resolve("lock").toUri());
    Files.setLastModifiedTime(
        Files.writeString(folder.resolve("lock-dead"), "dead"),
        FileTime.from(Instant.now().minusSeconds(200)));

    RunLock first = RunLock.lease(fs, name, "first");
    assertThatThrownBy(() -> RunLock.lease(fs, name, "second"))
        .isInstanceOf(RunLock.TakenException.class)
        .hasMessageStartingWith("first;");
    first.close();
    RunLock.lease(fs, name, "third").close();
  }

  private RunRecord open(String day, boolean resume) throws Exception {
    conf.set("mrshare.home", folder.resolve("home").toString());
    Path file = Files.writeString(folder.resolve("night.yaml"), "");
    return RunRecord.open(
        new Batch(file, List.of(), new TreeMap<>(Map.of("day", day))),
        Report.RUN,
        resume,
        conf,
        notices::add);
  }
}
