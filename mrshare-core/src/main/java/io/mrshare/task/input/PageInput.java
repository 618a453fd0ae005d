package io.mrshare.task.input;

import io.mrshare.protocol.inputformats.InputFormats;
import io.mrshare.task.collect.DirectCounter;
import io.mrshare.task.collect.MemberReporter;
import io.mrshare.task.scan.ReaderConf;
import io.mrshare.task.scan.ScanThrottle;
import io.mrshare.task.scan.SharedPages;
import java.io.Closeable;
import java.io.IOException;
import org.apache.hadoop.mapreduce.InputFormat;
import org.apache.hadoop.mapreduce.InputSplit;
import org.apache.hadoop.mapreduce.RecordReader;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.util.ReflectionUtils;

/** The member's own record reader, whose files are served from the pages that all members share. */
public final class PageInput implements MapInput {
  private final ReaderConf conf;
  private final SharedPages.View pages;
  private final ScanThrottle.Seat seat;
  private final MemberReporter reporter;
  private final DirectCounter records;

  public PageInput(
      SharedPages shared, ScanThrottle.Seat seat, ReaderConf conf, MemberReporter reporter) {
    this.conf = conf;
    this.seat = seat;
    this.reporter = reporter;
    pages = shared.view(seat);
    conf.shareThrough(pages);
    records = reporter.tally(TaskCounter.MAP_INPUT_RECORDS);
    reporter.followProgress(shared::progress);
  }

  double progress() {
    return pages.progress();
  }

  @Override
  public long bytesRead() {
    return pages.bytesSeen();
  }

  @Override
  @SuppressWarnings("unchecked")
  public RecordReader<Object, Object> open(InputSplit split, TaskAttemptContext context)
      throws IOException, InterruptedException, ClassNotFoundException {
    conf.shareBlocks();
    var format =
        (InputFormat<Object, Object>)
            ReflectionUtils.newInstance(context.getInputFormatClass(), conf);
    RecordReader<Object, Object> reader = opening(() -> format.createRecordReader(split, context));
    return new RecordReader<>() {
      @Override
      public void initialize(InputSplit same, TaskAttemptContext mapContext)
          throws IOException, InterruptedException {
        opening(
            () -> {
              reader.initialize(same, mapContext);
              return reader;
            });
      }

      @Override
      public boolean nextKeyValue() throws IOException, InterruptedException {
        return counted(reading(reader::nextKeyValue));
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
      public float getProgress() throws IOException, InterruptedException {
        return reader.getProgress();
      }

      @Override
      public void close() throws IOException {
        reader.close();
      }
    };
  }

  @Override
  @SuppressWarnings("unchecked")
  public org.apache.hadoop.mapred.RecordReader<Object, Object> open(
      org.apache.hadoop.mapred.InputSplit split) throws IOException {
    conf.shareBlocks();
    org.apache.hadoop.mapred.InputFormat<Object, Object> format = conf.getInputFormat();
    org.apache.hadoop.mapred.RecordReader<Object, Object> reader =
        reading(() -> format.getRecordReader(split, conf, reporter));
    return new org.apache.hadoop.mapred.RecordReader<>() {
      @Override
      public synchronized boolean next(Object key, Object value) throws IOException {
        return counted(reading(() -> reader.next(key, value)));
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

  private <T, E extends Exception> T opening(ReaderCall<T, E> call) throws IOException, E {
    Closeable passedOn =
        InputFormats.copiesSettings(InputFormats.of(conf)) ? conf.passOnToCopies() : () -> {};
    try (passedOn) {
      return reading(call);
    }
  }

  private <T, E extends Exception> T reading(ReaderCall<T, E> call) throws IOException, E {
    conf.setReading(true);
    try {
      return call.run();
    } finally {
      conf.setReading(false);
    }
  }

  private boolean counted(boolean found) {
    reporter.progress();
    if (found) {
      records.add(1);
    } else {
      seat.endOfInput();
    }
    return found;
  }

  private interface ReaderCall<T, E extends Exception> {
    T run() throws IOException, E;
  }
}
