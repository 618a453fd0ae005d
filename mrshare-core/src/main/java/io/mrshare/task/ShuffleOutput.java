package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import io.mrshare.collect.MemberCollector;
import io.mrshare.collect.SortMemory;
import io.mrshare.internals.MapOutputFiles;
import java.io.DataInput;
import java.io.IOException;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.jspecify.annotations.Nullable;

/** The output of a map with reducers. */
final class ShuffleOutput extends TaskOutput {
  private static final double SECONDS_PER_BUFFERED_BYTE = 10e-9;

  private final MemberTask task;
  private final MemberCollector collector;
  private final MemberPartitioner partitioner;
  private final @Nullable Probe probe;
  private MemberCollector.@Nullable Output sorted;

  ShuffleOutput(MemberTask task, MapOutputFiles files, SortMemory memory, @Nullable Probe probe)
      throws IOException, ClassNotFoundException {
    this.task = task;
    this.probe = probe;
    collector =
        new MemberCollector(
            task.conf, task.attempt, task.reporter, files, memory, task.member.firstTag());
    partitioner = new MemberPartitioner(task);
    if (probe != null) {
      probe.watch(collector);
    }
  }

  /** Once it is closed. */
  MemberCollector.Output sorted() {
    return requireNonNull(sorted);
  }

  @Override
  public void write(Object key, Object value) throws IOException {
    collector.collect(key, value, partitioner.partition(key, value));
  }

  @Override
  public void close(TaskAttemptContext context) throws IOException, InterruptedException {
    if (probe != null) {
      probe.closing();
    }
    sorted = collector.finish();
    task.shuffledPairs = sorted.pairs();
  }

  @Override
  void takeIn(DataInput staged) throws IOException {
    collector.takeIn(staged);
  }

  @Override
  double takingSeconds() {
    return collector.bufferedBytes() * SECONDS_PER_BUFFERED_BYTE;
  }

  @Override
  void release() {
    collector.release();
  }
}
