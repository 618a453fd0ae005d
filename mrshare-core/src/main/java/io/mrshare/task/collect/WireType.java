package io.mrshare.task.collect;

import java.util.Map;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.serializer.SerializationFactory;
import org.apache.hadoop.io.serializer.WritableSerialization;

/**
 * The types whose serialized form is written and read here directly. The bytes are those that
 * Hadoop's serializer would produce. Every other type goes through that serializer.
 */
enum WireType {
  TEXT,
  INT,
  LONG,
  NULL,
  OTHER;

  static WireType of(Class<?> type, SerializationFactory serializations) {
    Object serialization = serializations.getSerialization(type);
    if (serialization == null || serialization.getClass() != WritableSerialization.class) {
      return OTHER;
    }
    return Map.<Class<?>, WireType>of(
            Text.class,
            TEXT,
            IntWritable.class,
            INT,
            LongWritable.class,
            LONG,
            NullWritable.class,
            NULL)
        .getOrDefault(type, OTHER);
  }
}
