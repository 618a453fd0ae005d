package io.mrshare.task.scan;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mrshare.hadoop.Retries;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.apache.hadoop.mapred.JobConf;
import org.jspecify.annotations.Nullable;

/**
 * Reads, decompresses and splits a text split into lines once, with Hadoop's own reader. Whichever
 * member first needs the next batch of lines reads it.
 */
public final class SharedLines implements Scan {
  private static final int BATCH_BYTES = 4 << 20;
  private static final int BATCH_LINES = 1 << 18;

  private final Configuration conf;
  private final org.apache.hadoop.mapred.FileSplit split;
  private final Batch[] window = new Batch[ScanThrottle.WINDOW + 1];
  private final LongWritable offset = new LongWritable();
  private Text line = new Text();
  private org.apache.hadoop.mapred.@Nullable LineRecordReader reader;
  private long batches;
  private @Nullable Exception failure;
  private final AtomicLong bytesRead = new AtomicLong();
  private volatile float progress;
  private volatile long expectedLines;
  private long lines;

  public SharedLines(Configuration conf, org.apache.hadoop.mapred.FileSplit split) {
    this.conf = conf;
    this.split = split;
  }

  /** One pass of several, which reads through their cache. */
  public static SharedLines through(
      PageCache cache, JobConf conf, org.apache.hadoop.mapred.FileSplit split) {
    ReaderConf paged = new ReaderConf(conf);
    paged.shareThrough(
        new SharedPages(split.getLength(), Optional.of(cache)).view(new ScanThrottle(1).seat()));
    paged.setReading(true);
    return new SharedLines(paged, split);
  }

  /**
   * Whether a reader can start at any byte and find the same lines with the same offsets. A
   * delimiter of several bytes may overlap itself.
   */
  public static boolean canSeek(Configuration conf, Path file) {
    return conf.get("textinputformat.record.delimiter") == null
        && new CompressionCodecFactory(conf).getCodec(file) == null;
  }

  /** How many lines the split seems to have, from those read so far. */
  public long expectedLines() {
    return expectedLines;
  }

  /** What a reader of its own would have read so far. */
  public long bytesSeen() {
    return conf instanceof ReaderConf
        ? (long) ((double) progress * split.getLength())
        : bytesRead();
  }

  public Cursor open(ScanThrottle.Seat seat) {
    return new Cursor(seat);
  }

  @Override
  public long bytesRead() {
    return bytesRead.get();
  }

  @Override
  public float progress() {
    return progress;
  }

  @Override
  public synchronized void close() {
    failure = new IOException("the input is closed");
    closeReader();
  }

  private Batch batch(long number) throws IOException {
    // Most calls find their batch, and must not queue behind the member that is reading the next.
    Batch ready = window[(int) (number % window.length)];
    return ready != null && ready.number == number ? ready : read(number);
  }

  private synchronized Batch read(long number) throws IOException {
    if (number == batches && failure == null) {
      long before = bytesReadByThisThread();
      try {
        window[(int) (number % window.length)] = Retries.run(this::fillOrClose);
        batches++;
      } catch (IOException | RuntimeException e) {
        failure = e;
      }
      bytesRead.addAndGet(bytesReadByThisThread() - before);
    }
    if (number >= batches) {
      throw new IOException("cannot read " + split + ": " + failure, failure);
    }
    return window[(int) (number % window.length)];
  }

  /** The member that opened it may have closed its file system, so an error here says nothing. */
  private void closeReader() {
    IOUtils.closeStream(reader);
    reader = null;
  }

  private Batch fillOrClose() throws IOException {
    try {
      return fill(reader == null ? openBehindLines() : reader);
    } catch (IOException e) {
      closeReader();
      throw e;
    }
  }

  /** After a failed read the lines that members have had are read again, and dropped. */
  private org.apache.hadoop.mapred.LineRecordReader openBehindLines() throws IOException {
    String delimiter = conf.get("textinputformat.record.delimiter");
    var opened =
        new org.apache.hadoop.mapred.LineRecordReader(
            conf, split, delimiter == null ? null : delimiter.getBytes(UTF_8));
    reader = opened;
    line = new Text();
    for (long dropped = 0; dropped < lines; dropped++) {
      if (!opened.next(offset, line)) {
        throw new IOException("it has become shorter");
      }
    }
    return opened;
  }

  private Batch fill(org.apache.hadoop.mapred.LineRecordReader source) throws IOException {
    Map<Integer, Growth> growths = new HashMap<>();
    int capacity = line.getBytes().length;
    byte[] bytes = new byte[4096];
    int[] starts = new int[256];
    long[] offsets = new long[starts.length];
    Batch previous = window[(int) ((batches + window.length - 1) % window.length)];
    if (previous != null) {
      bytes = new byte[Math.min(previous.bytes.length, 2 * BATCH_BYTES)];
      starts = new int[previous.starts.length];
      offsets = new long[starts.length];
    }
    int count = 0;
    boolean more = true;
    while (starts[count] < BATCH_BYTES
        && count < BATCH_LINES
        && (more = source.next(offset, line))) {
      if (line.getBytes().length != capacity) {
        growths.put(count, new Growth(capacity, line.getBytes().clone()));
        capacity = line.getBytes().length;
      }
      int end = starts[count] + line.getLength();
      if (end > bytes.length) {
        bytes =
            Arrays.copyOf(
                bytes, Math.max(end, Math.min(2 * bytes.length, BATCH_BYTES + (64 << 10))));
      }
      if (count + 1 == starts.length) {
        starts = Arrays.copyOf(starts, 2 * starts.length);
        offsets = Arrays.copyOf(offsets, starts.length);
      }
      System.arraycopy(line.getBytes(), 0, bytes, starts[count], line.getLength());
      offsets[count] = offset.get();
      starts[++count] = end;
    }
    offsets[count] = source.getPos();
    progress = source.getProgress();
    lines += count;
    expectedLines = more ? (long) (lines / Math.max(0.01, progress)) : lines;
    return new Batch(batches, bytes, starts, offsets, growths, count, !more);
  }

  private long bytesReadByThisThread() {
    return ThreadReads.bytes(split.getPath().toUri().getScheme());
  }

  /**
   * The array of Hadoop's value, after a line that made it grow. Its size depends on where the
   * reader's buffer ended, and behind a first line lies what a byte order mark has left.
   */
  private static final class Growth {
    final int capacityBefore;
    final byte[] array;

    Growth(int capacityBefore, byte[] array) {
      this.capacityBefore = capacityBefore;
      this.array = array;
    }
  }

  /** Final fields, so that a batch is safe to read without the lock. */
  private static final class Batch {
    final long number;
    final byte[] bytes;
    final int[] starts;
    final long[] offsets;

    /** By the line's index. */
    final Map<Integer, Growth> growths;

    final int count;
    final boolean last;

    Batch(
        long number,
        byte[] bytes,
        int[] starts,
        long[] offsets,
        Map<Integer, Growth> growths,
        int count,
        boolean last) {
      this.growths = growths;
      this.number = number;
      this.bytes = bytes;
      this.starts = starts;
      this.offsets = offsets;
      this.count = count;
      this.last = last;
    }
  }

  /** One member's position. Each line is copied into the member's own objects. */
  public final class Cursor {
    private final ScanThrottle.Seat seat;
    private Batch batch =
        new Batch(-1, new byte[0], new int[1], new long[] {split.getStart()}, Map.of(), 0, false);
    private int index;

    private Cursor(ScanThrottle.Seat seat) {
      this.seat = seat;
    }

    public boolean next(LongWritable key, Text value) throws IOException {
      if (index == batch.count && !nextBatch()) {
        key.set(position());
        value.clear();
        return false;
      }
      key.set(batch.offsets[index]);
      // As Hadoop's reader fills it: what lies behind the line in the array is the same too.
      int length = batch.starts[index + 1] - batch.starts[index];
      int capacity = value.getBytes().length;
      Growth growth = length > capacity || capacity == 0 ? batch.growths.get(index) : null;
      if (growth != null && growth.capacityBefore == capacity) {
        value.set(growth.array, 0, growth.array.length);
      }
      value.clear();
      value.append(batch.bytes, batch.starts[index], length);
      index++;
      return true;
    }

    public long position() {
      return batch.offsets[index];
    }

    /** As {@link #position}, but exact before the first line too. */
    public long peek() throws IOException {
      if (batch.number < 0) {
        nextBatch();
      }
      return position();
    }

    private boolean nextBatch() throws IOException {
      while (index == batch.count) {
        if (batch.last) {
          seat.endOfInput();
          return false;
        }
        long number = batch.number + 1;
        batch = seat.advance(number, () -> batch(number));
        index = 0;
      }
      return true;
    }
  }
}
