package io.mrshare.task.collect;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.serializer.Deserializer;
import org.apache.hadoop.io.serializer.SerializationFactory;
import org.jspecify.annotations.Nullable;

/** Deserializes the keys or the values of one member, reusing the object as Hadoop does. */
final class Decoder {
  private final WireType wire;
  private final ByteSource source = new ByteSource();
  private final Deserializer<Object> deserializer;

  @SuppressWarnings("unchecked")
  Decoder(Configuration conf, Class<?> type) throws IOException {
    SerializationFactory serializations = new SerializationFactory(conf);
    wire = WireType.of(type, serializations);
    deserializer = serializations.getDeserializer((Class<Object>) type);
    deserializer.open(source);
  }

  Object decode(byte[] bytes, int start, int length, @Nullable Object reuse) throws IOException {
    if (reuse != null) {
      if (wire == WireType.TEXT) {
        int header = ByteSink.vIntLength(bytes, start);
        ((Text) reuse).set(bytes, start + header, length - header);
        return reuse;
      } else if (wire == WireType.INT) {
        ((IntWritable) reuse).set((int) ByteSink.BIG_INT.get(bytes, start));
        return reuse;
      } else if (wire == WireType.LONG) {
        ((LongWritable) reuse).set((long) ByteSink.BIG_LONG.get(bytes, start));
        return reuse;
      } else if (wire == WireType.NULL) {
        return reuse;
      }
    }
    source.reset(bytes, start, length);
    return deserializer.deserialize(reuse);
  }
}
