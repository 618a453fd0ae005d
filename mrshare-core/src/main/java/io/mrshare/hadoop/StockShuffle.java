package io.mrshare.hadoop;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.util.NoSuchElementException;
import java.util.function.DoubleConsumer;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.mapred.ShuffleConsumerPlugin;
import org.apache.hadoop.mapred.Task;
import org.apache.hadoop.mapreduce.task.reduce.Shuffle;
import org.apache.hadoop.util.Progress;
import org.jspecify.annotations.Nullable;

/**
 * Hadoop's own shuffle, whose merged stream goes to {@link #take} instead of the task's reducer. A
 * task that reads the maps' files where they are gets those, and nothing is copied.
 */
public abstract class StockShuffle<K, V> implements ShuffleConsumerPlugin<K, V> {
  private final Shuffle<K, V> shuffle = new Shuffle<>();
  private ShuffleConsumerPlugin.@Nullable Context<K, V> task;

  /** {@code progress} takes the fraction of the reduce phase that is done. */
  protected abstract void take(
      JobConf taskConf, RawKeyValueIterator merged, DoubleConsumer progress);

  protected abstract boolean readsInPlace(JobConf taskConf);

  protected abstract void take(JobConf taskConf, LocalMapOutputs outputs, DoubleConsumer progress);

  @Override
  public void init(ShuffleConsumerPlugin.Context<K, V> context) {
    task = context;
  }

  @Override
  public RawKeyValueIterator run() throws IOException, InterruptedException {
    ShuffleConsumerPlugin.Context<K, V> context = requireNonNull(task);
    Task.TaskReporter reporter = (Task.TaskReporter) context.getReporter();
    DoubleConsumer progress = fraction -> reporter.setProgress((float) fraction);
    if (readsInPlace(context.getJobConf())) {
      take(context.getJobConf(), new LocalMapOutputs(context), progress);
      context.getCopyPhase().complete();
      return noRecords(new Progress(), () -> {});
    }
    shuffle.init(context);
    RawKeyValueIterator merged = shuffle.run();
    take(context.getJobConf(), merged, progress);
    return noRecords(merged.getProgress(), merged::close);
  }

  private static RawKeyValueIterator noRecords(Progress progress, Closeable source) {
    return new RawKeyValueIterator() {
      @Override
      public boolean next() {
        return false;
      }

      @Override
      public DataInputBuffer getKey() {
        throw new NoSuchElementException();
      }

      @Override
      public DataInputBuffer getValue() {
        throw new NoSuchElementException();
      }

      @Override
      public Progress getProgress() {
        return progress;
      }

      @Override
      public void close() throws IOException {
        source.close();
      }
    };
  }

  @Override
  public void close() {
    shuffle.close();
  }
}
