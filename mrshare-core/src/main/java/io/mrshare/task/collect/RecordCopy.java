package io.mrshare.task.collect;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.WritableUtils;

/**
 * One of {@link Records} in memory of its own, and its form in a spool file. Positions in a
 * partition count that form's bytes.
 */
public final class RecordCopy {
  private static final int END = -1;

  private final ByteSource keyView = new ByteSource();
  private final ByteSource valuesView = new ByteSource();
  private final ByteSink key = new ByteSink();
  private final ByteSink values = new ByteSink();

  /** A spool file, from the start of a record. */
  public static Records reader(DataInput in) {
    RecordCopy record = new RecordCopy();
    return new Records() {
      private boolean ended;

      @Override
      public boolean next() throws IOException {
        int keyLength = ended ? END : WritableUtils.readVInt(in);
        ended = keyLength == END;
        if (!ended) {
          int valuesLength = WritableUtils.readVInt(in);
          record.key.readFrom(in, keyLength);
          record.values.readFrom(in, valuesLength);
        }
        return !ended;
      }

      @Override
      public DataInputBuffer key() {
        return record.key();
      }

      @Override
      public DataInputBuffer values() {
        return record.values();
      }
    };
  }

  public static void writeEnd(DataOutput out) throws IOException {
    WritableUtils.writeVInt(out, END);
  }

  public void set(Records records) {
    copy(records.key(), key);
    copy(records.values(), values);
  }

  public void write(DataOutput out) throws IOException {
    WritableUtils.writeVInt(out, key.size);
    WritableUtils.writeVInt(out, values.size);
    out.write(key.bytes, 0, key.size);
    out.write(values.bytes, 0, values.size);
  }

  public long length() {
    return (long) WritableUtils.getVIntSize(key.size)
        + WritableUtils.getVIntSize(values.size)
        + key.size
        + values.size;
  }

  public long pairs() {
    return RecordRuns.pairs(values.bytes, values.size);
  }

  public boolean hasKeyOf(RecordCopy other) {
    return Arrays.equals(key.bytes, 0, key.size, other.key.bytes, 0, other.key.size);
  }

  public DataInputBuffer key() {
    keyView.reset(key.bytes, key.size);
    return keyView;
  }

  public DataInputBuffer values() {
    valuesView.reset(values.bytes, values.size);
    return valuesView;
  }

  private static void copy(DataInputBuffer from, ByteSink to) {
    to.size = 0;
    to.write(from.getData(), from.getPosition(), from.getLength() - from.getPosition());
  }
}
