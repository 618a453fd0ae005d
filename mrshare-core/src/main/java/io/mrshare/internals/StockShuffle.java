package io.mrshare.internals;

import static java.util.Objects.requireNonNull;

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
 * Hadoop's own shuffle, whose merged stream goes to {@link #take} instead of the task's reducer.
 */
public abstract class StockShuffle<K, V> implements ShuffleConsumerPlugin<K, V> {
  private final Shuffle<K, V> shuffle = new Shuffle<>();
  private ShuffleConsumerPlugin.@Nullable Context<K, V> task;

  /** {@code progress} takes the fraction of the reduce phase that is done. */
  protected abstract void take(
      JobConf taskConf, RawKeyValueIterator merged, DoubleConsumer progress);

  @Override
  public void init(ShuffleConsumerPlugin.Context<K, V> context) {
    task = context;
    shuffle.init(context);
  }

  @Override
  public RawKeyValueIterator run() throws IOException, InterruptedException {
    RawKeyValueIterator merged = shuffle.run();
    Task.TaskReporter reporter = (Task.TaskReporter) requireNonNull(task).getReporter();
    take(task.getJobConf(), merged, fraction -> reporter.setProgress((float) fraction));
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
        return merged.getProgress();
      }

      @Override
      public void close() throws IOException {
        merged.close();
      }
    };
  }

  @Override
  public void close() {
    shuffle.close();
  }
}
