package io.mrshare.task.output;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.protocol.group.Usage;
import io.mrshare.task.collect.MemberCollector;
import io.mrshare.task.collect.MemberReporter;
import io.mrshare.task.collect.PoolCollector;
import io.mrshare.task.collect.Sketcher;
import io.mrshare.task.collect.SortMemory;
import io.mrshare.task.collect.StagedRuns;
import io.mrshare.task.members.MemberTask;
import java.io.DataInput;
import java.io.IOException;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.jspecify.annotations.Nullable;

/** The output of a map with reducers. */
public final class ShuffleOutput extends TaskOutput {
  private static final double SECONDS_PER_BUFFERED_BYTE = 10e-9;

  final MemberCollector collector;
  final MemberPartitioner partitioner;
  private final MemberTask task;
  private final @Nullable Observer observer;
  private @Nullable Sketcher sketcher;
  private boolean pooled;

  /** Measures the output in a sample. */
  public interface Observer {
    void watch(MemberCollector output);

    /** The mapper has emitted all, and its output is about to be sorted. */
    void closing() throws IOException;
  }

  /** {@code reporter} counts the pairs. {@code observer} is absent outside a sample. */
  public ShuffleOutput(
      MemberTask task,
      MemberReporter reporter,
      MapOutputFiles files,
      SortMemory memory,
      @Nullable Observer observer)
      throws IOException, ClassNotFoundException {
    this.task = task;
    this.observer = observer;
    collector =
        new MemberCollector(
            task.conf, task.attempt, reporter, files, memory, task.member.firstTag());
    partitioner = new MemberPartitioner(task);
    if (observer != null) {
      observer.watch(collector);
    }
  }

  /** As {@link MemberCollector#follow}. {@code mapping} is the task that runs the mapper. */
  public ShuffleOutput following(
      MemberTask mapping, @Nullable Sketcher drawing, PoolCollector.@Nullable Inlet inlet) {
    sketcher = drawing;
    pooled = inlet != null;
    if (drawing != null || pooled) {
      collector.follow(mapping.currentRecord(), drawing, inlet);
    }
    return this;
  }

  @Override
  public int partition(Object key, Object value) throws IOException {
    return partitioner.partition(key, value);
  }

  @Override
  public void write(Object key, Object value, int partition) throws IOException {
    collector.collect(key, value, partition);
  }

  @Override
  public void close(TaskAttemptContext context) throws IOException, InterruptedException {
    if (observer != null) {
      observer.closing();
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
  public void endOfRecords() throws IOException {
    collector.endOfRecords();
  }

  @Override
  public void takeIn(DataInput staged) throws IOException {
    StagedRuns.read(staged, collector::take);
  }

  @Override
  public double takingSeconds() {
    return collector.bufferedBytes() * SECONDS_PER_BUFFERED_BYTE;
  }

  @Override
  public void release() {
    collector.release();
  }
}
