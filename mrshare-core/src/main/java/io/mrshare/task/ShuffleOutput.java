package io.mrshare.task;

import io.mrshare.collect.MemberCollector;
import io.mrshare.collect.MemberReporter;
import io.mrshare.collect.PoolCollector;
import io.mrshare.collect.Sketcher;
import io.mrshare.collect.SortMemory;
import io.mrshare.collect.StagedRuns;
import io.mrshare.group.Usage;
import io.mrshare.internals.MapOutputFiles;
import java.io.DataInput;
import java.io.IOException;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.jspecify.annotations.Nullable;

/** The output of a map with reducers. */
final class ShuffleOutput extends TaskOutput {
  private static final double SECONDS_PER_BUFFERED_BYTE = 10e-9;

  final MemberCollector collector;
  final MemberPartitioner partitioner;
  private final MemberTask task;
  private final @Nullable Probe probe;
  private @Nullable Sketcher sketcher;
  private boolean pooled;

  /** {@code reporter} counts the pairs. {@code probe} is absent outside a sample. */
  ShuffleOutput(
      MemberTask task,
      MemberReporter reporter,
      MapOutputFiles files,
      SortMemory memory,
      @Nullable Probe probe)
      throws IOException, ClassNotFoundException {
    this.task = task;
    this.probe = probe;
    collector =
        new MemberCollector(
            task.conf, task.attempt, reporter, files, memory, task.member.firstTag());
    partitioner = new MemberPartitioner(task);
    if (probe != null) {
      probe.watch(collector);
    }
  }

  /** As {@link MemberCollector#follow}. {@code mapping} is the task that runs the mapper. */
  ShuffleOutput following(
      MemberTask mapping, @Nullable Sketcher drawing, PoolCollector.@Nullable Inlet inlet) {
    sketcher = drawing;
    pooled = inlet != null;
    if (drawing != null || pooled) {
      collector.follow(mapping.currentRecord(), drawing, inlet);
    }
    return this;
  }

  @Override
  int partition(Object key, Object value) throws IOException {
    return partitioner.partition(key, value);
  }

  @Override
  void write(Object key, Object value, int partition) throws IOException {
    collector.collect(key, value, partition);
  }

  @Override
  public void close(TaskAttemptContext context) throws IOException, InterruptedException {
    if (probe != null) {
      probe.closing();
    }
    collector.endOfRecords();
    if (!pooled) {
      MemberCollector.Output sorted = collector.finish();
      task.sorted = sorted;
      task.shuffledPairs = sorted.pairs();
    }
    if (sketcher != null) {
      task.addTime(Usage.of(sketcher.sketch()));
    }
  }

  @Override
  void endOfRecords() throws IOException {
    collector.endOfRecords();
  }

  @Override
  void takeIn(DataInput staged) throws IOException {
    StagedRuns.read(staged, collector::take);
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
