package io.mrshare.task.map;

import io.mrshare.task.members.GroupAttempt;
import java.io.IOException;
import java.util.List;
import java.util.NoSuchElementException;
import org.apache.hadoop.mapreduce.InputFormat;
import org.apache.hadoop.mapreduce.InputSplit;
import org.apache.hadoop.mapreduce.JobContext;
import org.apache.hadoop.mapreduce.MapContext;
import org.apache.hadoop.mapreduce.RecordReader;
import org.apache.hadoop.mapreduce.TaskAttemptContext;

/**
 * The input format of a group. The coordinator writes its splits, and {@link MergedMapper} reads
 * them. Its reader has no records, and is there because Hadoop takes a map's progress from it.
 */
public final class MergedInputFormat extends InputFormat<Object, Object> {
  @Override
  public List<InputSplit> getSplits(JobContext context) {
    throw new UnsupportedOperationException("a group's splits are its members'");
  }

  @Override
  public RecordReader<Object, Object> createRecordReader(
      InputSplit split, TaskAttemptContext context) {

    return new RecordReader<>() {
      @Override
      public void initialize(InputSplit same, TaskAttemptContext mapContext) {
        // Nothing to open.
      }

      @Override
      public boolean nextKeyValue() {
        return false;
      }

      @Override
      public Object getCurrentKey() {
        throw new NoSuchElementException();
      }

      @Override
      public Object getCurrentValue() {
        throw new NoSuchElementException();
      }

      @Override
      public float getProgress() {
        return (float) GroupAttempt.of(context.getConfiguration()).progress.getAsDouble();
      }

      @Override
      public void close() {
        // Nothing to close.
      }
    };
  }

  /** Makes Hadoop look at the reader's progress. */
  static void report(MapContext<?, ?, ?, ?> context) {
    try {
      context.nextKeyValue();
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException("the reader above throws nothing", e);
    }
  }
}
