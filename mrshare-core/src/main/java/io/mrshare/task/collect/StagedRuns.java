package io.mrshare.task.collect;

import java.io.DataInput;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapred.JobConf;

/**
 * A range's map output, on the way from a helper to the owner's collector. Equal keys travel
 * together and repeated values as a count, but nothing is sorted or combined: the owner's buffer
 * ends up as if the owner had done the work.
 */
public final class StagedRuns {
  private static final long MEMORY_BYTES = 16 << 20;
  private static final int CHUNK_BYTES = 32 << 10;

  /**
   * A run begins with one of these, or with {@code FIRST_PARTITION} plus the partition of a new
   * key.
   */
  private static final int END = 0;

  private static final int SAME_KEY = 1;
  private static final int FIRST_PARTITION = 2;

  private final OutputStream out;
  private final PairBatch pairs;
  private final GroupingBuffer buffer = new GroupingBuffer(new SortMemory(MEMORY_BYTES, 1).open());
  private final ByteSink chunk = new ByteSink();

  public StagedRuns(JobConf conf, OutputStream out) throws IOException {
    this.out = out;
    pairs = new PairBatch(conf);
  }

  public synchronized void collect(Object key, Object value, int partition) throws IOException {
    pairs.add(key, value, partition);
    if (pairs.isFull()) {
      flush();
    }
  }

  public synchronized void finish() throws IOException {
    flush();
    drain();
    out.write(END);
  }

  public static void read(DataInput in, PairBytes.Consumer consumer) throws IOException {
    PairBytes pair = new PairBytes();
    int partition = 0;
    for (int start = WritableUtils.readVInt(in); start != END; start = WritableUtils.readVInt(in)) {
      if (start != SAME_KEY) {
        partition = start - FIRST_PARTITION;
        pair.key.readFrom(in, WritableUtils.readVInt(in));
      }
      int repeats = WritableUtils.readVInt(in);
      pair.value.readFrom(in, WritableUtils.readVInt(in));
      consumer.accept(pair, partition, repeats);
    }
  }

  private void flush() throws IOException {
    for (int next = buffer.add(pairs, 0); next < pairs.count; next = buffer.add(pairs, next)) {
      drain();
    }
    pairs.clear();
  }

  private void drain() throws IOException {
    for (Runs runs = buffer.unsorted(); runs.next(); ) {
      chunk.writeVInt(runs.newKey ? FIRST_PARTITION + runs.partition : SAME_KEY);
      if (runs.newKey) {
        chunk.writeVInt(runs.keyLength);
        chunk.write(runs.keyBytes, runs.keyStart, runs.keyLength);
      }
      chunk.writeVInt(runs.repeats);
      chunk.writeVInt(runs.valueLength);
      chunk.write(runs.valueBytes, runs.valueStart, runs.valueLength);
      if (chunk.size >= CHUNK_BYTES) {
        writeChunk();
      }
    }
    writeChunk();
    buffer.clear();
  }

  private void writeChunk() throws IOException {
    out.write(chunk.bytes, 0, chunk.size);
    chunk.size = 0;
  }
}
