package io.mrshare.task.collect;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.serializer.SerializationFactory;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.lib.reduce.IntSumReducer;
import org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for a combiner that is one of Hadoop's own sum reducers. A run is one multiplication
 * here, where the reducer would have key and value decoded for each repeat.
 */
final class Sums {
  private static final Map<Class<?>, WireType> VALUES =
      Map.of(
          IntSumReducer.class,
          WireType.INT,
          LongSumReducer.class,
          WireType.LONG,
          org.apache.hadoop.mapred.lib.LongSumReducer.class,
          WireType.LONG);

  /** With these, keys are in one group just if their bytes are equal. */
  private static final Map<WireType, Class<?>> COMPARATORS =
      Map.of(
          WireType.TEXT,
          Text.Comparator.class,
          WireType.INT,
          IntWritable.Comparator.class,
          WireType.LONG,
          LongWritable.Comparator.class);

  private final boolean longs;
  private final DirectCounter inputRecords;
  private final DirectCounter outputRecords;
  private final ByteSink key = new ByteSink();
  private final ByteSink value = new ByteSink();

  private Sums(boolean longs, DirectCounter inputRecords, DirectCounter outputRecords) {
    this.longs = longs;
    this.inputRecords = inputRecords;
    this.outputRecords = outputRecords;
  }

  /** Nothing, unless the result is certain to be that of the {@code combiner}. */
  static @Nullable Sums of(
      JobConf conf, Class<?> combiner, DirectCounter inputRecords, DirectCounter outputRecords) {
    SerializationFactory serializations = new SerializationFactory(conf);
    WireType values = WireType.of(conf.getMapOutputValueClass(), serializations);
    WireType keys = WireType.of(conf.getMapOutputKeyClass(), serializations);
    return values == VALUES.get(combiner)
            && conf.getCombinerKeyGroupingComparator().getClass() == COMPARATORS.get(keys)
        ? new Sums(values == WireType.LONG, inputRecords, outputRecords)
        : null;
  }

  void combine(Runs runs, RunWriter writer) throws IOException {
    boolean more = runs.next();
    while (more) {
      key.size = 0;
      key.write(runs.keyBytes, runs.keyStart, runs.keyLength);
      // It overflows as repeated addition does, in its lower half too.
      long sum = 0;
      do {
        sum += runs.repeats * valueOf(runs);
        inputRecords.add(runs.repeats);
        more = runs.next();
      } while (more && (!runs.newKey || hasSameKey(runs)));
      write(sum, writer);
    }
  }

  private long valueOf(Runs runs) {
    return longs
        ? (long) ByteSink.BIG_LONG.get(runs.valueBytes, runs.valueStart)
        : (int) ByteSink.BIG_INT.get(runs.valueBytes, runs.valueStart);
  }

  private boolean hasSameKey(Runs runs) {
    return Arrays.equals(
        key.bytes, 0, key.size, runs.keyBytes, runs.keyStart, runs.keyStart + runs.keyLength);
  }

  private void write(long sum, RunWriter writer) throws IOException {
    value.size = 0;
    if (longs) {
      value.writeLong(sum);
    } else {
      value.writeInt((int) sum);
    }
    writer.startKey(key.bytes, 0, key.size);
    writer.addValue(value.bytes, 0, value.size, 1);
    outputRecords.add(1);
  }
}
