package io.mrshare.task.collect;

import java.io.IOException;
import org.apache.hadoop.mapred.JobConf;

/** One serialized pair, which any member with the same types can collect. */
public final class PairBytes {
  final ByteSink key = new ByteSink();
  final ByteSink value = new ByteSink();

  /** Takes a pair that occurs so many times. It holds until the call returns. */
  public interface Consumer {
    void accept(PairBytes pair, int partition, int repeats) throws IOException;
  }

  /** Converts the pairs of one member. */
  public static final class Codec {
    private final PairBytes pair = new PairBytes();
    private final Encoder keys;
    private final Encoder values;
    private final Decoder keyReader;
    private final Decoder valueReader;

    public Codec(JobConf conf) throws IOException {
      keys = new Encoder(conf, conf.getMapOutputKeyClass(), "key", pair.key);
      values = new Encoder(conf, conf.getMapOutputValueClass(), "value", pair.value);
      keyReader = new Decoder(conf, conf.getMapOutputKeyClass());
      valueReader = new Decoder(conf, conf.getMapOutputValueClass());
    }

    /** The result holds until the next call. */
    public PairBytes encode(Object key, Object value) throws IOException {
      pair.key.size = 0;
      pair.value.size = 0;
      keys.encode(key);
      values.encode(value);
      return pair;
    }

    public Object key(PairBytes from) throws IOException {
      return keyReader.decode(from.key.bytes, 0, from.key.size, null);
    }

    public Object value(PairBytes from) throws IOException {
      return valueReader.decode(from.value.bytes, 0, from.value.size, null);
    }
  }
}
