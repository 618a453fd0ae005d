package io.mrshare.task.collect;

import static org.assertj.core.api.Assertions.assertThat;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.hadoop.SpillFile;
import io.mrshare.process.Folders;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.DoubleWritable;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.io.compress.DefaultCodec;
import org.apache.hadoop.mapred.IndexRecord;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MapOutputCollector;
import org.apache.hadoop.mapred.MapTask;
import org.apache.hadoop.mapred.Merger;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapred.SpillRecord;
import org.apache.hadoop.mapred.Task;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;
import org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer;
import org.apache.hadoop.mapreduce.security.TokenCache;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.util.Progress;
import org.apache.hadoop.util.ReflectionUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The collector against Hadoop's own, on the same pairs. */
class CollectorTest {
  private static final TaskAttemptID ATTEMPT = TaskAttemptID.forName("attempt_1_0001_m_000000_0");
  private static final int FIRST_TAG = 126;
  private static final JobConf DEFAULTS = new JobConf();

  private record Pair(Writable key, Writable value, int partition) {}

  /** A way to draw keys; {@code range} bounds how many different ones there are. */
  private record KeyKind(Class<? extends Writable> type, IntFunction<Writable> keyOf) {}

  private static final List<KeyKind> KEYS =
      List.of(
          new KeyKind(
              Text.class,
              n ->
                  new Text(
                      "é\0".repeat(n % 5) + Integer.toString(n, 7).repeat(n % 97 == 0 ? 40 : 1))),
          new KeyKind(
              Text.class,
              n ->
                  new Text(
                      n == 0 ? "" : n == 1 ? "k".repeat(70_000) : "the same long prefix " + n)),
          new KeyKind(IntWritable.class, n -> new IntWritable(n * 0x9E3779B9)),
          new KeyKind(
              LongWritable.class,
              n -> new LongWritable((n - 50) * (n % 2 == 0 ? 1 : 0x9E3779B97F4A7C15L))),
          new KeyKind(
              BytesWritable.class,
              n ->
                  new BytesWritable(
                      Arrays.copyOf(ByteBuffer.allocate(4).putInt(-n * 257).array(), n % 12))),
          new KeyKind(DoubleWritable.class, n -> new DoubleWritable((n - 20) / 3.0)),
          new KeyKind(NullWritable.class, n -> NullWritable.get()));

  @Property(tries = 70, seed = "3", shrinking = net.jqwik.api.ShrinkingMode.OFF)
  void outputEqualsHadoops(@ForAll long seed) throws Exception {
    Random random = new Random(seed);
    KeyKind kind = KEYS.get(random.nextInt(KEYS.size()));
    JobConf conf = conf(kind.type, 1 + random.nextInt(4));
    boolean combines = random.nextInt(3) == 0;
    conf.setMapOutputValueClass(combines ? LongWritable.class : Text.class);
    if (combines && random.nextBoolean()) {
      conf.setCombinerClass(org.apache.hadoop.mapred.lib.LongSumReducer.class);
    } else if (combines) {
      conf.setClass(MRJobConfig.COMBINE_CLASS_ATTR, LongSumReducer.class, Reducer.class);
    }
    if (kind.type == LongWritable.class && random.nextBoolean()) {
      conf.setOutputKeyComparatorClass(LongWritable.DecreasingComparator.class);
    }
    conf.setCompressMapOutput(random.nextInt(4) == 0);
    conf.setBoolean(MRJobConfig.MR_ENCRYPTED_INTERMEDIATE_DATA, random.nextInt(4) == 0);
    int keys = 1 << (5 + random.nextInt(12));
    int values = 1 << random.nextInt(8);
    List<Pair> pairs =
        IntStream.range(0, random.nextInt(1 << (3 + random.nextInt(12))))
            .mapToObj(
                i ->
                    new Pair(
                        kind.keyOf.apply(random.nextInt(keys)),
                        combines
                            ? new LongWritable(random.nextInt(values))
                            : new Text(
                                "v"
                                    .repeat(
                                        random.nextInt(3000) == 0
                                            ? 80_000
                                            : random.nextInt(values))),
                        random.nextInt(conf.getNumReduceTasks())))
            .toList();

    compare(conf, pairs, random.nextBoolean() ? 1 << 26 : 1 << 17, combines);
  }

  @Test
  void keysThatDoNotRepeatAreNoLongerHashedAndStillSorted() throws Exception {
    JobConf conf = conf(LongWritable.class, 2);
    conf.setMapOutputValueClass(Text.class);

    compare(
        conf,
        IntStream.range(0, 90_000)
            .mapToObj(
                i ->
                    new Pair(
                        new LongWritable(i % 70_000 * 0x9E3779B97F4A7C15L),
                        new Text("v" + i),
                        i % 2))
            .toList(),
        1 << 26,
        false);
  }

  @ParameterizedTest
  @ValueSource(ints = {1 << 26, 1 << 17})
  void sumsOfIntsOverflowAsHadoopsDo(int memory) throws Exception {
    JobConf conf = conf(Text.class, 2);
    conf.setMapOutputValueClass(IntWritable.class);
    conf.setClass(MRJobConfig.COMBINE_CLASS_ATTR, IntSumReducer.class, Reducer.class);
    assertThat(Sums.of(conf, IntSumReducer.class, DirectCounter.unused(), DirectCounter.unused()))
        .isNotNull();
    Random random = new Random(1);

    compare(
        conf,
        IntStream.range(0, 20_000)
            .map(i -> random.nextInt(1 << random.nextInt(14)))
            .mapToObj(
                n ->
                    new Pair(
                        new Text("abcdefghijklmnopqr".substring(n % 19) + (n < 19 ? "" : n)),
                        new IntWritable(random.nextInt(5) == 0 ? -7 : Integer.MAX_VALUE - n),
                        n % 2))
            .toList(),
        memory,
        true);
  }

  @Test
  void aSumCombinerWithAGroupingOfItsOwnIsCalled() {
    JobConf conf = conf(LongWritable.class, 1);
    conf.setMapOutputValueClass(LongWritable.class);
    conf.setCombinerKeyGroupingComparator(LongWritable.DecreasingComparator.class);

    assertThat(Sums.of(conf, LongSumReducer.class, DirectCounter.unused(), DirectCounter.unused()))
        .isNull();
  }

  @Test
  void buffersTogetherStayWithinTheBudget() throws IOException {
    int budget = 4 << 20;
    SortMemory memory = new SortMemory(budget, 4);
    List<SortMemory.Account> accounts = Stream.generate(memory::open).limit(4).toList();
    for (SortMemory.Account account : accounts) {
      GroupingBuffer buffer = new GroupingBuffer(account);
      JobConf conf = conf(LongWritable.class, 1);
      conf.setMapOutputValueClass(LongWritable.class);
      PairBatch pairs = new PairBatch(conf);
      LongWritable number = new LongWritable();
      do {
        pairs.clear();
        number.set(number.get() + 1);
        pairs.add(number, number, 0);
      } while (buffer.add(pairs, 0) == 1);
    }

    assertThat(accounts.stream().mapToLong(SortMemory.Account::held).sum())
        .isBetween(budget * 3L / 4, (long) budget);
    assertThat(accounts)
        .as("the last still gets its promised part")
        .allMatch(account -> account.held() > budget / 16);
  }

  private static JobConf conf(Class<?> keyType, int partitions) {
    DEFAULTS.size();
    JobConf conf = new JobConf(DEFAULTS);
    conf.setMapOutputKeyClass(keyType);
    conf.setNumReduceTasks(partitions);
    conf.setInt(MRJobConfig.IO_SORT_MB, 1);
    return conf;
  }

  private static void compare(JobConf conf, List<Pair> pairs, int memory, boolean combines)
      throws Exception {
    java.nio.file.Path folder = Files.createTempDirectory("collector");
    Credentials spillKey = new Credentials();
    TokenCache.setEncryptedSpillKey(new byte[16], spillKey);
    UserGroupInformation.getCurrentUser().addCredentials(spillKey);
    try {
      MapTask stock = task(conf, folder.resolve("stock"));
      Task.TaskReporter stockReporter = stock.new TaskReporter(new Progress(), null);
      MapTask.MapOutputBuffer<Object, Object> buffer = new MapTask.MapOutputBuffer<>();
      buffer.init(new MapOutputCollector.Context(stock, (JobConf) stock.getConf(), stockReporter));
      MapTask own = task(conf, folder.resolve("own"));
      MemberReporter reporter = new MemberReporter(new AtomicBoolean());
      MapOutputFiles files = new MapOutputFiles((JobConf) own.getConf(), own.getMapOutputFile());
      MemberCollector collector =
          new MemberCollector(conf, ATTEMPT, reporter, files, new SortMemory(memory, 1), FIRST_TAG);
      for (Pair pair : pairs) {
        buffer.collect(pair.key, pair.value, pair.partition);
        collector.collect(pair.key, pair.value, pair.partition);
      }
      buffer.flush();
      SpillFile sorted = collector.finish().file();
      files.writeOutput(
          0,
          IntStream.range(0, conf.getNumReduceTasks())
              .<SpillFile.Content>mapToObj(partition -> out -> sorted.copySegment(partition, out))
              .toList());

      for (int partition = 0; partition < conf.getNumReduceTasks(); partition++) {
        assertThat(readOwn(own, partition, combines))
            .isEqualTo(readStock(stock, partition, combines));
      }
      List<TaskCounter> equal =
          new ArrayList<>(List.of(TaskCounter.MAP_OUTPUT_RECORDS, TaskCounter.MAP_OUTPUT_BYTES));
      if (memory > 1 << 20 && hasCombinedOnce(stockReporter)) {
        equal.add(TaskCounter.COMBINE_INPUT_RECORDS);
        equal.add(TaskCounter.COMBINE_OUTPUT_RECORDS);
      }
      for (TaskCounter counter : equal) {
        assertThat(reporter.getCounter(counter).getValue())
            .isEqualTo(stockReporter.getCounter(counter).getValue());
      }
    } finally {
      Folders.delete(folder);
    }
  }

  private static boolean hasCombinedOnce(Reporter task) {
    return task.getCounter(TaskCounter.COMBINE_INPUT_RECORDS).getValue()
            == task.getCounter(TaskCounter.MAP_OUTPUT_RECORDS).getValue()
        && task.getCounter(TaskCounter.SPILLED_RECORDS).getValue()
            == task.getCounter(TaskCounter.COMBINE_OUTPUT_RECORDS).getValue();
  }

  private static MapTask task(JobConf shared, java.nio.file.Path folder) {
    JobConf conf = new JobConf(shared);
    conf.set(MRConfig.LOCAL_DIR, folder.toString());
    MapTask task =
        new MapTask("", org.apache.hadoop.mapred.TaskAttemptID.downgrade(ATTEMPT), 0, null, 1) {
          @Override
          public Progress getSortPhase() {
            return new Progress();
          }
        };
    task.setConf(conf);
    return task;
  }

  private static List<Object> readStock(MapTask task, int partition, boolean sum)
      throws IOException {
    Groups groups = new Groups(sum);
    RawKeyValueIterator records = segment(task, partition);
    while (records.next()) {
      DataInputBuffer key = records.getKey();
      DataInputBuffer value = records.getValue();
      groups.add(
          Arrays.copyOfRange(key.getData(), key.getPosition(), key.getLength()),
          Arrays.copyOfRange(value.getData(), value.getPosition(), value.getLength()),
          1);
    }
    return groups.inOrder;
  }

  private static List<Object> readOwn(MapTask task, int partition, boolean sum) throws IOException {
    Groups groups = new Groups(sum);
    Runs runs =
        new RecordRuns(new TaggedRecords(segment(task, partition)).open(FIRST_TAG + partition));
    while (runs.next()) {
      groups.add(
          Arrays.copyOfRange(runs.keyBytes, runs.keyStart, runs.keyStart + runs.keyLength),
          Arrays.copyOfRange(runs.valueBytes, runs.valueStart, runs.valueStart + runs.valueLength),
          runs.repeats);
    }
    return groups.inOrder;
  }

  /** Read as the shuffle reads it: by the index, and through Hadoop's reader. */
  private static RawKeyValueIterator segment(MapTask task, int partition) throws IOException {
    JobConf conf = (JobConf) task.getConf();
    FileSystem fs = FileSystem.getLocal(conf).getRaw();
    IndexRecord index =
        new SpillRecord(task.getMapOutputFile().getOutputIndexFile(), conf).getIndex(partition);
    CompressionCodec codec =
        conf.getCompressMapOutput() ? ReflectionUtils.newInstance(DefaultCodec.class, conf) : null;
    List<Merger.Segment<Text, Text>> one =
        new ArrayList<>(
            List.of(
                new Merger.Segment<>(
                    conf,
                    fs,
                    task.getMapOutputFile().getOutputFile(),
                    index.startOffset,
                    index.partLength,
                    codec,
                    true)));
    return Merger.merge(
        conf,
        fs,
        Text.class,
        Text.class,
        one,
        2,
        new Path("unused"),
        new Text.Comparator(),
        Reporter.NULL,
        null,
        null,
        new Progress());
  }

  /** Keys in their order, each with its values in no order, or their sum: what Hadoop promises. */
  private static final class Groups {
    final List<Object> inOrder = new ArrayList<>();
    private final boolean sum;
    private byte[] key;
    private Map<Object, Long> values;

    Groups(boolean sum) {
      this.sum = sum;
    }

    void add(byte[] nextKey, byte[] value, long repeats) {
      if (!Arrays.equals(key, nextKey)) {
        key = nextKey;
        values = new HashMap<>();
        inOrder.add(List.of(new BytesWritable(key), values));
      }
      if (!sum) {
        values.merge(new BytesWritable(value), repeats, Long::sum);
      } else if (value.length == Long.BYTES) {
        values.merge("sum", repeats * ByteBuffer.wrap(value).getLong(), Long::sum);
      } else {
        long total = values.getOrDefault("sum", 0L) + repeats * ByteBuffer.wrap(value).getInt();
        values.put("sum", (long) (int) total);
      }
    }
  }
}
