package io.mrshare.protocol.group;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.DataOutputBuffer;

/** Lists and strings in the files and messages of a group. */
public final class Wire {
  private Wire() {}

  public interface Writer<T> {
    void write(DataOutput out, T item) throws IOException;
  }

  public interface Reader<T> {
    T read(DataInput in) throws IOException;
  }

  public static <T> BytesWritable toBytes(T message, Writer<T> writer) throws IOException {
    DataOutputBuffer out = new DataOutputBuffer();
    writer.write(out, message);
    return new BytesWritable(out.getData(), out.getLength());
  }

  public static DataInput input(BytesWritable bytes) {
    return new DataInputStream(new ByteArrayInputStream(bytes.getBytes(), 0, bytes.getLength()));
  }

  public static <T> void writeList(DataOutput out, Collection<T> items, Writer<T> writer)
      throws IOException {
    out.writeInt(items.size());
    for (T item : items) {
      writer.write(out, item);
    }
  }

  public static <T> List<T> readList(DataInput in, Reader<T> reader) throws IOException {
    List<T> items = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      items.add(reader.read(in));
    }
    return Collections.unmodifiableList(items);
  }

  public static void writeText(DataOutput out, String text) throws IOException {
    writeBytes(out, new BytesWritable(text.getBytes(UTF_8)));
  }

  public static String readText(DataInput in) throws IOException {
    return new String(readBytes(in).getBytes(), UTF_8);
  }

  public static void writeBytes(DataOutput out, BytesWritable bytes) throws IOException {
    bytes.write(out);
  }

  public static BytesWritable readBytes(DataInput in) throws IOException {
    byte[] bytes = new byte[in.readInt()];
    in.readFully(bytes);
    return new BytesWritable(bytes);
  }

  public static void writeMap(DataOutput out, Map<String, String> map) throws IOException {
    writeList(
        out,
        map.entrySet(),
        (target, entry) -> {
          writeText(target, entry.getKey());
          writeText(target, entry.getValue());
        });
  }

  public static Map<String, String> readMap(DataInput in) throws IOException {
    Map<String, String> map = new HashMap<>();
    readList(in, source -> Map.entry(readText(source), readText(source)))
        .forEach(entry -> map.put(entry.getKey(), entry.getValue()));
    return map;
  }
}
