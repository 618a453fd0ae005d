package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.collect.MemberCollector;
import io.mrshare.collect.SortMemory;
import io.mrshare.group.MergedSplit;
import io.mrshare.internals.MapOutputFiles;
import java.io.IOException;
import java.util.Optional;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.MapRunnable;
import org.apache.hadoop.mapreduce.InputSplit;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Partitioner;
import org.apache.hadoop.mapreduce.RecordReader;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormatCounter;
import org.apache.hadoop.mapreduce.lib.map.WrappedMapper;
import org.apache.hadoop.mapreduce.task.MapContextImpl;
import org.apache.hadoop.util.ReflectionUtils;
import org.jspecify.annotations.Nullable;

/** Runs one member's mapper over its split, in the order of steps that a stock map task takes. */
final class MemberMap {
  private final MemberTask task;
  private final JobConf conf;
  private final MergedSplit.Part part;
  private final MapInput input;
  private final @Nullable Probe probe;
  private @Nullable MemberCollector collector;
  private MemberCollector.@Nullable Output output;

  /** {@code probe} watches the output, in a sample. */
  MemberMap(MemberTask task, MergedSplit.Part part, MapInput input, @Nullable Probe probe) {
    this.probe = probe;
    this.task = task;
    this.part = part;
    this.input = input;
    conf = task.conf;
  }

  MemberTask task() {
    return task;
  }

  /** The sorted output, for a member with reducers. */
  Optional<MemberCollector.Output> output() {
    return Optional.ofNullable(output);
  }

  /** {@code files} is absent in a group without reducers. */
  void run(@Nullable MapOutputFiles files, SortMemory memory) throws Exception {
    task.run(
        () -> {
          Object split = part.readSplit(conf);
          task.reporter.tally(TaskCounter.SPLIT_RAW_BYTES).add(part.split().getLength());
          if (split instanceof org.apache.hadoop.mapred.FileSplit file && !conf.getUseNewMapper()) {
            conf.set(MRJobConfig.MAP_INPUT_FILE, file.getPath().toString());
            conf.setLong(MRJobConfig.MAP_INPUT_START, file.getStart());
            conf.setLong(MRJobConfig.MAP_INPUT_PATH, file.getLength());
          }
          if (task.member.reducers() > 0) {
            collector =
                new MemberCollector(
                    conf,
                    task.attempt,
                    task.reporter,
                    requireNonNull(files),
                    memory,
                    task.member.firstTag());
            if (probe != null) {
              probe.watch(collector);
            }
          }
          try {
            if (conf.getUseNewMapper()) {
              runMapper((InputSplit) split);
            } else {
              runOldMapper((org.apache.hadoop.mapred.InputSplit) split);
            }
          } finally {
            if (collector != null) {
              collector.release();
            }
          }
          task.reporter.tally(FileInputFormatCounter.BYTES_READ).add(input.bytesRead());
        });
  }

  @SuppressWarnings("unchecked")
  private void runMapper(InputSplit split) throws Exception {
    TaskAttemptContext taskContext = task.context();
    var mapper =
        (Mapper<Object, Object, Object, Object>)
            ReflectionUtils.newInstance(taskContext.getMapperClass(), conf);
    RecordReader<Object, Object> reader = input.open(split, taskContext);
    RecordWriter<Object, Object> writer = openWriter();
    Mapper<Object, Object, Object, Object>.Context context =
        new WrappedMapper<>()
            .getMapContext(
                new MapContextImpl<>(
                    conf, task.attempt, reader, writer, task.committer(), task.reporter, split));
    try (reader) {
      reader.initialize(split, context);
      mapper.run(context);
    }
    writer.close(context);
  }

  @SuppressWarnings("unchecked")
  private void runOldMapper(org.apache.hadoop.mapred.InputSplit split) throws Exception {
    task.reporter.setInputSplit(split);
    RecordWriter<Object, Object> writer;
    try (org.apache.hadoop.mapred.RecordReader<Object, Object> reader = input.open(split)) {
      writer = openWriter();
      MapRunnable<Object, Object, Object, Object> runner =
          ReflectionUtils.newInstance(conf.getMapRunnerClass(), conf);
      runner.run(reader, MemberTask.asCollector(writer), task.reporter);
    }
    input.closed();
    writer.close(task.context());
  }

  private RecordWriter<Object, Object> openWriter()
      throws IOException, InterruptedException, ClassNotFoundException {
    MemberCollector target = collector;
    if (target == null) {
      return task.openOutput(TaskCounter.MAP_OUTPUT_RECORDS);
    }
    int reducers = task.member.reducers();
    // With one reducer Hadoop never makes the partitioner, and jobs rely on that.
    Partitioner<Object, Object> partitioner = reducers > 1 ? partitioner() : null;
    return new RecordWriter<>() {
      @Override
      public void write(Object key, Object value) throws IOException {
        target.collect(
            key, value, partitioner == null ? 0 : partitioner.getPartition(key, value, reducers));
      }

      @Override
      public void close(TaskAttemptContext context) throws IOException, InterruptedException {
        if (probe != null) {
          probe.closing();
        }
        output = target.finish();
        task.shuffledPairs = output.pairs();
      }
    };
  }

  @SuppressWarnings("unchecked")
  private Partitioner<Object, Object> partitioner() throws ClassNotFoundException {
    if (conf.getUseNewMapper()) {
      return (Partitioner<Object, Object>)
          ReflectionUtils.newInstance(task.context().getPartitionerClass(), conf);
    }
    org.apache.hadoop.mapred.Partitioner<Object, Object> old =
        ReflectionUtils.newInstance(conf.getPartitionerClass(), conf);
    return new Partitioner<>() {
      @Override
      public int getPartition(Object key, Object value, int partitions) {
        return old.getPartition(key, value, partitions);
      }
    };
  }
}
