package io.mrshare.task.input;

import io.mrshare.task.collect.DirectCounter;
import io.mrshare.task.collect.MemberReporter;
import io.mrshare.task.scan.ScanThrottle;
import io.mrshare.task.scan.SharedLines;
import java.io.IOException;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.InputSplit;
import org.apache.hadoop.mapreduce.RecordReader;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.jspecify.annotations.Nullable;

/** Stands in for Hadoop's line reader, with lines that were read once for all members. */
public final class LineInput implements MapInput {
  private final SharedLines lines;
  private final SharedLines.Cursor cursor;
  private final MemberReporter reporter;
  private final DirectCounter records;

  public LineInput(SharedLines lines, ScanThrottle.Seat seat, MemberReporter reporter) {
    this.lines = lines;
    this.reporter = reporter;
    cursor = lines.open(seat);
    records = reporter.tally(TaskCounter.MAP_INPUT_RECORDS);
    reporter.followProgress(lines::progress);
  }

  /** Where the member is in the file. */
  public long position() {
    return cursor.position();
  }

  /** The offset of the next line. */
  long peek() throws IOException {
    return cursor.peek();
  }

  @Override
  public long bytesRead() {
    return lines.bytesSeen();
  }

  @Override
  public RecordReader<Object, Object> open(InputSplit split, TaskAttemptContext context) {
    return new RecordReader<>() {
      private final LongWritable key = new LongWritable();
      private final Text value = new Text();
      private boolean onLine;

      @Override
      public void initialize(InputSplit same, TaskAttemptContext mapContext) {
        // The shared reader is opened by the first member that needs a line.
      }

      @Override
      public boolean nextKeyValue() throws IOException {
        onLine = read(key, value);
        return onLine;
      }

      @Override
      public @Nullable Object getCurrentKey() {
        return onLine ? key : null;
      }

      @Override
      public @Nullable Object getCurrentValue() {
        return onLine ? value : null;
      }

      @Override
      public float getProgress() {
        return lines.progress();
      }

      @Override
      public void close() {
        // The task closes the shared reader.
      }
    };
  }

  @Override
  public org.apache.hadoop.mapred.RecordReader<Object, Object> open(
      org.apache.hadoop.mapred.InputSplit split) {
    return new org.apache.hadoop.mapred.RecordReader<>() {
      @Override
      public synchronized boolean next(Object key, Object value) throws IOException {
        return read((LongWritable) key, (Text) value);
      }

      @Override
      public Object createKey() {
        return new LongWritable();
      }

      @Override
      public Object createValue() {
        return new Text();
      }

      @Override
      public long getPos() {
        return cursor.position();
      }

      @Override
      public float getProgress() {
        return lines.progress();
      }

      @Override
      public void close() {
        // The task closes the shared reader.
      }
    };
  }

  private boolean read(LongWritable key, Text value) throws IOException {
    reporter.progress();
    if (!cursor.next(key, value)) {
      return false;
    }
    records.add(1);
    return true;
  }
}
