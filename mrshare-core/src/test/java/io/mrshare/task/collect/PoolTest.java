package io.mrshare.task.collect;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.hadoop.SpillFile;
import io.mrshare.process.Folders;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.TaskAttemptID;

/**
 * Each member of a pool gets back exactly what it put in, whatever the members' pace and the
 * memory.
 */
class PoolTest {
  private static final int FIRST_TAG = 127;
  private static final JobConf DEFAULTS = new JobConf();

  private record Pair(int record, String key, String value) {}

  @Property(tries = 30, seed = "8", shrinking = net.jqwik.api.ShrinkingMode.OFF)
  void membersReadTheirOwnPairsAndTheUnionIsSentOnce(@ForAll long seed) throws Exception {
    Random random = new Random(seed);
    int members = List.of(2, 3, 9, 64).get(random.nextInt(4));
    boolean roomy = random.nextBoolean();
    List<Pair> all =
        IntStream.range(0, random.nextInt(40_000 / members))
            .mapToObj(
                i ->
                    new Pair(
                        i / 3,
                        "k" + random.nextInt(1 + i % 300),
                        "v".repeat(random.nextInt(50) == 0 ? 3000 : random.nextInt(3))))
            .toList();
    List<List<Pair>> emitted =
        Stream.generate(
                () ->
                    all.stream()
                        .flatMap(pair -> Collections.nCopies(random.nextInt(3), pair).stream())
                        .toList())
            .limit(members)
            .toList();
    java.nio.file.Path folder = Files.createTempDirectory("pool");
    try {
      DEFAULTS.size();
      JobConf conf = new JobConf(DEFAULTS);
      conf.set(MRConfig.LOCAL_DIR, folder.toString());
      conf.setMapOutputKeyClass(Text.class);
      MapOutputFiles files = MapOutputFiles.scratch(conf);
      PoolCollector pool =
          new PoolCollector(
              collector(conf, files, roomy ? 1 << 26 : 1 << 19),
              members,
              roomy ? 1 << 28 : 1 << 16);
      List<PoolCollector.Inlet> inlets = IntStream.range(0, members).mapToObj(pool::inlet).toList();
      IntStream.range(0, members)
          .parallel()
          .forEach(member -> emit(emitted.get(member), conf, files, inlets.get(member)));
      MemberCollector.Output output = pool.finish();

      Map<Pair, Long> union = new HashMap<>();
      emitted.forEach(
          pairs -> counts(pairs).forEach((pair, count) -> union.merge(pair, count, Math::max)));
      long least = union.values().stream().mapToLong(Long::longValue).sum();
      assertThat(output.pairs()).isBetween(least, roomy ? least : Long.MAX_VALUE);
      try (PoolPartition partition =
          new PoolPartition(
              files,
              members,
              toClose ->
                  new TaggedRecords(
                          SpillFile.merge(
                              List.of(output.file()),
                              0,
                              TaggedRecords.byKey(new Text.Comparator(), () -> {}),
                              () -> {}))
                      .open(FIRST_TAG))) {
        for (int member = 0; member < members; member++) {
          List<Pair> read = read(partition, member);
          assertThat(read.stream().map(Pair::key)).isSorted();
          assertThat(counts(read))
              .isEqualTo(
                  counts(
                      emitted.get(member).stream()
                          .map(pair -> new Pair(0, pair.key, pair.value))
                          .toList()));
        }
      }
    } finally {
      Folders.delete(folder);
    }
  }

  private static void emit(
      List<Pair> pairs, JobConf conf, MapOutputFiles files, PoolCollector.Inlet inlet) {
    try {
      AtomicLong record = new AtomicLong();
      MemberCollector collector = collector(conf, files, 1 << 20);
      collector.follow(record::get, null, inlet);
      for (Pair pair : pairs) {
        record.set(pair.record);
        collector.collect(new Text(pair.key), new Text(pair.value), 0);
      }
      collector.endOfRecords();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<Pair> read(PoolPartition partition, int member) throws IOException {
    List<Pair> pairs = new ArrayList<>();
    try (PoolPartition.Reader reader = partition.open(member, () -> {})) {
      for (Runs runs = new RecordRuns(reader); runs.next(); ) {
        pairs.addAll(
            Collections.nCopies(
                runs.repeats,
                new Pair(
                    0,
                    text(runs.keyBytes, runs.keyStart, runs.keyLength),
                    text(runs.valueBytes, runs.valueStart, runs.valueLength))));
      }
    }
    return pairs;
  }

  private static String text(byte[] bytes, int start, int length) {
    int header = ByteSink.vIntLength(bytes, start);
    return new String(bytes, start + header, length - header, UTF_8);
  }

  private static Map<Pair, Long> counts(List<Pair> pairs) {
    return pairs.stream()
        .collect(Collectors.groupingBy(Function.identity(), Collectors.counting()));
  }

  private static MemberCollector collector(JobConf conf, MapOutputFiles files, int memory)
      throws IOException {
    return new MemberCollector(
        conf,
        TaskAttemptID.forName("attempt_1_0001_m_000000_0"),
        new MemberReporter(new AtomicBoolean()),
        files,
        new SortMemory(memory, 1),
        FIRST_TAG);
  }
}
