package io.mrshare.store.journal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mrshare.report.Report;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JournalTest {
  private final Configuration conf = new Configuration();
  private final List<IOException> losses = new ArrayList<>();
  @TempDir private Path folder;

  @Test
  void aNewWriterHasWhatTheOldOneAcknowledgedAndFencesIt() throws IOException {
    Journal old = open();
    old.write(Map.of("a", "é\n日本"));
    Journal next = open();

    assertThatThrownBy(() -> old.write(Map.of("b", "late")))
        .isInstanceOf(Journal.FencedException.class);
    assertThatThrownBy(old::check).isInstanceOf(Journal.FencedException.class);
    assertThat(losses).hasSize(2);
    next.write(Map.of("c", "new"));
    assertThat(open().startingWith("", String.class))
        .containsExactly(Map.entry("a", "é\n日本"), Map.entry("c", "new"));
  }

  @Test
  void itEqualsAMapOverCompactionsAndRestartsAndStaysSmall() throws IOException {
    Random random = new Random(1);
    Map<String, String> expected = new LinkedHashMap<>();
    Journal journal = open();
    for (int step = 0; step < 400; step++) {
      String key = "key" + random.nextInt(10);
      String value = random.nextInt(4) == 0 ? null : step + "x".repeat(2000);
      expected.compute(key, (same, before) -> value);
      journal.write(Map.of(key, value == null ? Journal.REMOVED : value));
      journal = random.nextInt(100) == 0 ? open() : journal;
      assertThat(Files.size(file())).isLessThan(100_000);
    }
    assertThat(open().startingWith("key", String.class)).containsExactlyEntriesOf(expected);
  }

  @Test
  void aChangeThatWasCutOffIsLeftOutWhole() throws IOException {
    open().write(Map.of("kept", 1));
    byte[] line = CheckedLine.of("{\"kept\":2,\"other\":2}");
    Files.write(file(), Arrays.copyOf(line, line.length - 1), StandardOpenOption.APPEND);
    assertThat(open().startingWith("", Integer.class)).containsExactly(Map.entry("kept", 1));
  }

  @Test
  void aCompactionThatWasCutOffIsPassedOver() throws IOException {
    open().write(Map.of("a", 1, "b", 2));
    Files.write(file().resolveSibling("v1-2.txt"), CheckedLine.of("{\"a\":1}"));
    assertThat(open().startingWith("", Integer.class)).containsOnlyKeys("a", "b");
  }

  @Test
  void damageAndLaterVersionsAreRefusedAndKept() throws IOException {
    open().write(Map.of("a", 1));
    String damaged = Files.readString(file()).replace("\"a\"", "\"b\"");
    Files.writeString(file(), damaged);
    assertThatThrownBy(this::open)
        .isInstanceOf(Journal.UnusableException.class)
        .hasMessageContaining("line 2 has the wrong checksum");
    assertThat(file()).hasContent(damaged);

    Files.move(file(), file().resolveSibling("v2-1.txt"));
    assertThatThrownBy(this::open).hasMessageEndingWith("is of a later release");
  }

  @Test
  void whatAServiceWroteInVersionOneIsRead() throws IOException {
    List<String> lines;
    try (InputStream stored = getClass().getResourceAsStream("v1.txt")) {
      lines = new String(stored.readAllBytes(), UTF_8).lines().toList();
    }
    open();
    Files.write(file(), lines.subList(0, 5));
    assertThat(open().startingWith(GroupRecord.PREFIX, GroupRecord.class).values())
        .singleElement()
        .satisfies(group -> assertThat(group.members()).hasSize(2));

    Files.write(file(), lines);
    Journal journal = open();

    assertThat(journal.startingWith(GroupRecord.ENDED_PREFIX, Report.Group.class).values())
        .extracting(Report.Group::bytesRead)
        .containsExactly(6L);
    assertThat(journal.startingWith("totals", Report.Totals.class).values())
        .extracting(Report.Totals::succeeded)
        .containsExactly(2L);
    assertThat(journal.startingWith(JobRecord.PREFIX, JobRecord.class).values())
        .hasSize(2)
        .allSatisfy(
            job ->
                assertThat(
                        job.ending()
                            .readCounters()
                            .findCounter(TaskCounter.MAP_INPUT_RECORDS)
                            .getValue())
                    .isOne());
  }

  private Journal open() throws IOException {
    return Journal.takeOver(new org.apache.hadoop.fs.Path(folder.toUri()), conf, losses::add);
  }

  private Path file() throws IOException {
    try (Stream<Path> paths = Files.walk(folder)) {
      List<Path> files = paths.filter(Files::isRegularFile).toList();
      assertThat(files).hasSize(1);
      return files.get(0);
    }
  }
}
