package io.mrshare.task.collect;

import java.io.IOException;
import org.apache.hadoop.mapred.JobConf;

/**
 * The latest pairs of a mapper, serialized. A buffer takes them together, so that the processor
 * waits for their places in a large hash table all at once and not for one after another.
 */
final class PairBatch {
  static final int PAIRS = 64;
  private static final int BYTES = 16 << 10;

  /** Each pair's key and then its value, both padded to longs. */
  final ByteSink sink = new ByteSink();

  final int[] starts = new int[PAIRS + 1];
  final int[] partitions = new int[PAIRS];
  final int[] keyLengths = new int[PAIRS];
  final int[] valueLengths = new int[PAIRS];
  final int[] repeats = new int[PAIRS];

  /** The number of each pair's input record, where that is followed. */
  final long[] records = new long[PAIRS];

  int count;
  private final Encoder keys;
  private final Encoder values;

  PairBatch(JobConf conf) throws IOException {
    keys = new Encoder(conf, conf.getMapOutputKeyClass(), "key", sink);
    values = new Encoder(conf, conf.getMapOutputValueClass(), "value", sink);
  }

  /** Returns the pair's size. A pair that fails to serialize leaves nothing behind. */
  long add(Object key, Object value, int partition) throws IOException {
    int start = starts[count];
    sink.size = start;
    keys.encode(key);
    int keyLength = sink.size - start;
    sink.padToWords();
    int valueStart = sink.size;
    values.encode(value);
    return close(keyLength, valueStart, partition, 1);
  }

  /** The same for a pair that is serialized, and occurs so many times. */
  long add(PairBytes pair, int partition, int times) {
    sink.size = starts[count];
    sink.write(pair.key.bytes, 0, pair.key.size);
    sink.padToWords();
    int valueStart = sink.size;
    sink.write(pair.value.bytes, 0, pair.value.size);
    return close(pair.key.size, valueStart, partition, times);
  }

  private long close(int keyLength, int valueStart, int partition, int times) {
    repeats[count] = times;
    int valueLength = sink.size - valueStart;
    sink.padToWords();
    partitions[count] = partition;
    keyLengths[count] = keyLength;
    valueLengths[count] = valueLength;
    starts[++count] = sink.size;
    return (long) keyLength + valueLength;
  }

  /** Of a pair's bytes and its input record. Sketches in the history rest on it. */
  int hash(int pair, int salt) {
    long hash = (records[pair] << 32 | (salt & 0xFFFFFFFFL)) * 0x9E3779B97F4A7C15L;
    for (int at = starts[pair]; at != starts[pair + 1]; at += Long.BYTES) {
      hash = (hash ^ hash >>> 32 ^ (long) ByteSink.LONG.get(sink.bytes, at)) * 0x9E3779B97F4A7C15L;
    }
    return (int) (((hash ^ hash >>> 32) * 0x9E3779B97F4A7C15L) >>> 33);
  }

  boolean isFull() {
    return count == PAIRS || starts[count] >= BYTES;
  }

  void clear() {
    count = 0;
  }
}
