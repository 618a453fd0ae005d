package io.mrshare.task.collect;

import java.io.DataInput;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.hadoop.io.WritableUtils;

/**
 * Writes runs as tagged IFile records. The record's key is the tag, which names a member's reduce
 * partition, and the member's key. Its value packs that key's runs, each as repeats, length and
 * bytes. So a key is shuffled and compared once for many values.
 */
public final class RunWriter {
  /** A record is closed at this size, so that no merge has to hold a key's values at once. */
  private static final int RECORD_BYTES = 32 << 10;

  private final OutputStream segment;
  private final int tag;
  private final ByteSink key = new ByteSink();
  private final ByteSink values = new ByteSink();
  private final ByteSink records = new ByteSink();
  private long pairs;

  RunWriter(OutputStream segment, int tag) {
    this.segment = segment;
    this.tag = tag;
  }

  /** Copies such records under another tag, up to a key length below zero. */
  public static void retag(DataInput in, OutputStream segment, int tag) throws IOException {
    RunWriter writer = new RunWriter(segment, tag);
    ByteSink tagged = new ByteSink();
    for (int keyLength = WritableUtils.readVInt(in);
        keyLength >= 0;
        keyLength = WritableUtils.readVInt(in)) {
      int valuesLength = WritableUtils.readVInt(in);
      tagged.readFrom(in, keyLength);
      int oldTag = ByteSink.vIntLength(tagged.bytes, 0);
      writer.startKey(tagged.bytes, oldTag, keyLength - oldTag);
      writer.values.readFrom(in, valuesLength);
    }
    writer.finish();
  }

  void writeAll(Runs runs) throws IOException {
    while (runs.next()) {
      if (runs.newKey) {
        startKey(runs.keyBytes, runs.keyStart, runs.keyLength);
      }
      addValue(runs.valueBytes, runs.valueStart, runs.valueLength, runs.repeats);
    }
  }

  void startKey(byte[] bytes, int start, int length) throws IOException {
    endRecord();
    key.size = 0;
    key.writeVInt(tag);
    key.write(bytes, start, length);
  }

  void addValue(byte[] bytes, int start, int length, int repeats) throws IOException {
    values.writeVInt(repeats);
    values.writeVInt(length);
    values.write(bytes, start, length);
    pairs += repeats;
    if (values.size >= RECORD_BYTES) {
      endRecord();
    }
  }

  /** Returns the number of pairs written. */
  long finish() throws IOException {
    endRecord();
    drain();
    return pairs;
  }

  private void endRecord() throws IOException {
    if (values.size > 0) {
      records.writeVInt(key.size);
      records.writeVInt(values.size);
      records.write(key.bytes, 0, key.size);
      records.write(values.bytes, 0, values.size);
      values.size = 0;
      if (records.size >= RECORD_BYTES) {
        drain();
      }
    }
  }

  private void drain() throws IOException {
    segment.write(records.bytes, 0, records.size);
    records.size = 0;
  }
}
