package io.mrshare.task.output;

import java.io.IOException;
import org.apache.hadoop.mapreduce.RecordWriter;

/** Takes a function's pairs in two steps, so that a pair can be partitioned and not kept. */
public abstract class PairWriter extends RecordWriter<Object, Object> {
  /** Zero where pairs have no partition, or get theirs later. */
  public int partition(Object key, Object value) throws IOException {
    return 0;
  }

  public abstract void write(Object key, Object value, int partition)
      throws IOException, InterruptedException;

  @Override
  public final void write(Object key, Object value) throws IOException, InterruptedException {
    write(key, value, partition(key, value));
  }
}
