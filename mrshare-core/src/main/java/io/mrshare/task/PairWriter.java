package io.mrshare.task;

import java.io.IOException;
import org.apache.hadoop.mapreduce.RecordWriter;

/** Takes a function's pairs in two steps, so that a pair can be partitioned and not kept. */
abstract class PairWriter extends RecordWriter<Object, Object> {
  /** Zero where pairs have no partition, or get theirs later. */
  int partition(Object key, Object value) throws IOException {
    return 0;
  }

  abstract void write(Object key, Object value, int partition)
      throws IOException, InterruptedException;

  @Override
  public final void write(Object key, Object value) throws IOException, InterruptedException {
    write(key, value, partition(key, value));
  }
}
