package io.mrshare.task;

import java.io.IOException;
import org.apache.hadoop.mapreduce.InputSplit;
import org.apache.hadoop.mapreduce.RecordReader;
import org.apache.hadoop.mapreduce.TaskAttemptContext;

/** A member's input that ends when a {@link Probe} says so. */
final class SampleInput implements MapInput {
  private final MapInput whole;
  private final Gate gate;

  /** Is asked before each record. */
  interface Gate {
    /** {@code progress} is the reader's own. */
    boolean admits(Progress progress) throws IOException;

    /** There is no further record. */
    void ended(Progress progress) throws IOException;
  }

  /** From 0 to 1. */
  interface Progress {
    float get() throws IOException;
  }

  SampleInput(MapInput whole, Gate gate) {
    this.whole = whole;
    this.gate = gate;
  }

  @Override
  public long bytesRead() {
    return whole.bytesRead();
  }

  @Override
  public RecordReader<Object, Object> open(InputSplit split, TaskAttemptContext context)
      throws IOException, InterruptedException, ClassNotFoundException {
    RecordReader<Object, Object> reader = whole.open(split, context);
    return new RecordReader<>() {
      @Override
      public void initialize(InputSplit same, TaskAttemptContext mapContext)
          throws IOException, InterruptedException {
        reader.initialize(same, mapContext);
      }

      @Override
      public boolean nextKeyValue() throws IOException, InterruptedException {
        return passOn(gate.admits(this::getProgress) && reader.nextKeyValue(), this::getProgress);
      }

      @Override
      public Object getCurrentKey() throws IOException, InterruptedException {
        return reader.getCurrentKey();
      }

      @Override
      public Object getCurrentValue() throws IOException, InterruptedException {
        return reader.getCurrentValue();
      }

      @Override
      public float getProgress() throws IOException {
        try {
          return reader.getProgress();
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw new IOException("interrupted", e);
        }
      }

      @Override
      public void close() throws IOException {
        reader.close();
      }
    };
  }

  @Override
  public org.apache.hadoop.mapred.RecordReader<Object, Object> open(
      org.apache.hadoop.mapred.InputSplit split) throws IOException {
    org.apache.hadoop.mapred.RecordReader<Object, Object> reader = whole.open(split);
    return new org.apache.hadoop.mapred.RecordReader<>() {
      @Override
      public synchronized boolean next(Object key, Object value) throws IOException {
        return passOn(
            gate.admits(reader::getProgress) && reader.next(key, value), reader::getProgress);
      }

      @Override
      public Object createKey() {
        return reader.createKey();
      }

      @Override
      public Object createValue() {
        return reader.createValue();
      }

      @Override
      public long getPos() throws IOException {
        return reader.getPos();
      }

      @Override
      public float getProgress() throws IOException {
        return reader.getProgress();
      }

      @Override
      public void close() throws IOException {
        reader.close();
      }
    };
  }

  private boolean passOn(boolean found, Progress progress) throws IOException {
    if (!found) {
      gate.ended(progress);
    }
    return found;
  }
}
