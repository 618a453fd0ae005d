package io.mrshare.task.collect;

import static java.util.Objects.requireNonNull;

import java.io.DataOutputStream;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.serializer.SerializationFactory;
import org.apache.hadoop.io.serializer.Serializer;

/** Serializes the keys or the values of one member. */
final class Encoder {
  private final Class<?> type;
  private final String role;
  private final WireType wire;
  private final ByteSink sink;
  private final Serializer<Object> serializer;

  @SuppressWarnings("unchecked")
  Encoder(Configuration conf, Class<?> type, String role, ByteSink sink) throws IOException {
    this.type = type;
    this.role = role;
    this.sink = sink;
    SerializationFactory serializations = new SerializationFactory(conf);
    wire = WireType.of(type, serializations);
    serializer =
        requireNonNull(
            serializations.getSerializer((Class<Object>) type), "no serialization for " + type);
    serializer.open(new DataOutputStream(sink));
  }

  void encode(Object item) throws IOException {
    if (item.getClass() != type) {
      throw mismatch(item);
    }
    if (wire == WireType.TEXT) {
      Text text = (Text) item;
      sink.writeText(text.getBytes(), text.getLength());
    } else if (wire == WireType.INT) {
      sink.writeInt(((IntWritable) item).get());
    } else if (wire == WireType.LONG) {
      sink.writeLong(((LongWritable) item).get());
    } else if (wire == WireType.OTHER) {
      serializer.serialize(item);
    }
  }

  private IOException mismatch(Object item) {
    return new IOException(
        "map output "
            + role
            + " is a "
            + item.getClass().getName()
            + ", but the job declares "
            + type.getName());
  }
}
