package io.mrshare.task.collect;

import java.io.IOException;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.util.Progressable;
import org.jspecify.annotations.Nullable;

/**
 * A merged stream of what {@link RunWriter} wrote, read one tag after the other, in rising order.
 */
public final class TaggedRecords {
  private final RawKeyValueIterator records;
  private @Nullable Reader reader;

  /** Whether the stream stands on a record that no reader has taken. */
  private boolean pending;

  private boolean ended;

  public TaggedRecords(RawKeyValueIterator records) {
    this.records = records;
  }

  public static int tagOf(byte[] key, int start) {
    return ByteSink.readVInt(key, start);
  }

  /** Compares two tagged keys of one tag by the member's comparator. */
  public static int compareKeys(
      RawComparator<?> order,
      byte[] left,
      int leftStart,
      int leftLength,
      byte[] right,
      int rightStart,
      int rightLength) {
    int tag = ByteSink.vIntLength(left, leftStart);
    return order.compare(
        left, leftStart + tag, leftLength - tag, right, rightStart + tag, rightLength - tag);
  }

  /** The order in which to merge segments of one tag. */
  public static BytesOrder byKey(RawComparator<?> order, Progressable progress) {
    return (left, leftStart, leftLength, right, rightStart, rightLength) -> {
      progress.progress();
      return compareKeys(order, left, leftStart, leftLength, right, rightStart, rightLength);
    };
  }

  /**
   * The records of a tag. Earlier tags are passed over, and their readers, even hung ones, cut off.
   */
  public synchronized Records open(int tag) {
    reader = new Reader(tag);
    return reader;
  }

  public float progress() {
    return records.getProgress().getProgress();
  }

  private synchronized boolean take(Reader asker) throws IOException {
    if (asker != reader) {
      throw new IOException("this reducer was stopped");
    }
    while (!ended && (pending || records.next())) {
      DataInputBuffer key = records.getKey();
      int tag = tagOf(key.getData(), key.getPosition());
      pending = tag > asker.tag;
      if (pending) {
        return false;
      }
      if (tag == asker.tag) {
        asker.key = key;
        asker.values = records.getValue();
        return true;
      }
    }
    ended = true;
    return false;
  }

  private final class Reader implements Records {
    private final int tag;
    private DataInputBuffer key = new DataInputBuffer();
    private DataInputBuffer values = key;

    Reader(int tag) {
      this.tag = tag;
    }

    @Override
    public boolean next() throws IOException {
      return take(this);
    }

    @Override
    public DataInputBuffer key() {
      return key;
    }

    @Override
    public DataInputBuffer values() {
      return values;
    }
  }
}
