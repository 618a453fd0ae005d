package io.mrshare.benchmarks;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.task.collect.MemberCollector;
import io.mrshare.task.collect.MemberReporter;
import io.mrshare.task.collect.SortMemory;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MapOutputCollector;
import org.apache.hadoop.mapred.MapTask;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;
import org.apache.hadoop.util.Progress;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The time for one pair from the mapper's write to the sorted file, in our collector and Hadoop's.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(CollectorBenchmark.PAIRS)
@Fork(1)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
public class CollectorBenchmark {
  static final int PAIRS = 1_000_000;
  private static final TaskAttemptID ATTEMPT = TaskAttemptID.forName("attempt_1_0001_m_000000_0");

  /** Words as frequent as a language's, with a combiner; or keys that never repeat, without. */
  @Param({"words", "unique"})
  public String keys = "";

  private final JobConf conf = new JobConf();
  private final Text[] texts = new Text[PAIRS];
  private final IntWritable one = new IntWritable(1);

  @Setup
  public void draw() throws IOException {
    Random random = new Random(1);
    boolean words = keys.equals("words");
    Arrays.setAll(
        texts,
        i ->
            new Text(
                Long.toString(
                    (words
                            ? Math.round(Math.pow(200_000, random.nextDouble())) * 2_654_435_761L
                            : random.nextLong())
                        >>> 1,
                    36)));
    conf.set(MRConfig.LOCAL_DIR, Files.createTempDirectory("collector").toString());
    conf.setMapOutputKeyClass(Text.class);
    conf.setMapOutputValueClass(IntWritable.class);
    if (words) {
      conf.setClass(MRJobConfig.COMBINE_CLASS_ATTR, IntSumReducer.class, Reducer.class);
    }
  }

  @TearDown
  public void deleteFiles() {
    FileUtil.fullyDelete(new File(conf.get(MRConfig.LOCAL_DIR)));
  }

  @Benchmark
  public long mrshare() throws IOException, InterruptedException {
    MemberCollector collector =
        new MemberCollector(
            conf,
            ATTEMPT,
            new MemberReporter(new AtomicBoolean()),
            new MapOutputFiles(conf, task().getMapOutputFile()),
            new SortMemory(100 << 20, 1),
            0);
    for (Text key : texts) {
      collector.collect(key, one, 0);
    }
    return collector.finish().pairs();
  }

  @Benchmark
  public Object hadoop() throws IOException, InterruptedException, ClassNotFoundException {
    MapTask task = task();
    MapTask.MapOutputBuffer<Text, IntWritable> buffer = new MapTask.MapOutputBuffer<>();
    buffer.init(
        new MapOutputCollector.Context(task, conf, task.new TaskReporter(new Progress(), null)));
    for (Text key : texts) {
      buffer.collect(key, one, 0);
    }
    buffer.flush();
    return buffer;
  }

  private MapTask task() {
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
}
