package io.mrshare.task.collect;

import java.util.Arrays;
import java.util.function.IntToLongFunction;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.RawComparator;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.util.IndexedSortable;
import org.apache.hadoop.util.IndexedSorter;
import org.apache.hadoop.util.Progressable;
import org.apache.hadoop.util.QuickSort;
import org.jspecify.annotations.Nullable;

/**
 * Sorts a buffer's keys by partition and the member's comparator. For Hadoop's own comparators, a
 * radix sort on the first eight bytes does most of the work, and the comparator settles ties.
 */
final class KeySort implements IndexedSortable {
  /** Two arrays of prefixes and a second one of entries. */
  static final int BYTES_PER_KEY = 2 * Long.BYTES + Integer.BYTES;

  private static final int RADIX_FROM = 64;

  /** Where the keys are. At least eight bytes can be read from any key's start or end. */
  interface Keys {
    int partition(int entry);

    byte[] bytes(int entry);

    int start(int entry);

    int length(int entry);
  }

  private final Keys keys;
  private final int[] entries;
  private final int count;
  private final RawComparator<?> order;
  private final IndexedSorter fallback = new QuickSort();

  KeySort(Keys keys, int[] entries, int count, RawComparator<?> order) {
    this.keys = keys;
    this.entries = entries;
    this.count = count;
    this.order = order;
  }

  /** Sorts the entries in place, and returns where each partition starts, and the last one ends. */
  int[] sort(int partitions, Progressable progress) {
    int[] spare = new int[count];
    int[] starts = byPartition(partitions, spare);
    IntToLongFunction prefix = count < RADIX_FROM ? null : prefixFor(order.getClass());
    long[] prefixes = new long[prefix == null ? 0 : count];
    long[] sparePrefixes = new long[prefixes.length];
    for (int partition = 0; partition < partitions; partition++) {
      int from = starts[partition];
      int to = starts[partition + 1];
      if (to - from < 2) {
        continue;
      }
      if (prefix == null || to - from < RADIX_FROM) {
        fallback.sort(this, from, to, progress);
      } else {
        for (int i = from; i < to; i++) {
          prefixes[i] = prefix.applyAsLong(entries[i]);
        }
        radixSort(prefixes, sparePrefixes, spare, from, to);
        settleTies(prefixes, from, to, progress);
      }
    }
    return starts;
  }

  @Override
  public int compare(int i, int j) {
    int left = entries[i];
    int right = entries[j];
    return order.compare(
        keys.bytes(left),
        keys.start(left),
        keys.length(left),
        keys.bytes(right),
        keys.start(right),
        keys.length(right));
  }

  @Override
  public void swap(int i, int j) {
    int entry = entries[i];
    entries[i] = entries[j];
    entries[j] = entry;
  }

  private int[] byPartition(int partitions, int[] spare) {
    int[] starts = new int[partitions + 1];
    if (partitions == 1) {
      starts[1] = count;
      return starts;
    }
    for (int i = 0; i < count; i++) {
      starts[keys.partition(entries[i]) + 1]++;
    }
    for (int partition = 0; partition < partitions; partition++) {
      starts[partition + 1] += starts[partition];
    }
    int[] next = starts.clone();
    for (int i = 0; i < count; i++) {
      spare[next[keys.partition(entries[i])]++] = entries[i];
    }
    System.arraycopy(spare, 0, entries, 0, count);
    return starts;
  }

  /** A number whose unsigned order never contradicts the comparator's, if one is known. */
  private @Nullable IntToLongFunction prefixFor(Class<?> comparator) {
    if (comparator == Text.Comparator.class) {
      return entry ->
          leadingBytes(entry, ByteSink.vIntLength(keys.bytes(entry), keys.start(entry)));
    } else if (comparator == BytesWritable.Comparator.class) {
      return entry -> leadingBytes(entry, Integer.BYTES);
    } else if (comparator == IntWritable.Comparator.class) {
      return entry -> (leadingBytes(entry, 0) ^ Long.MIN_VALUE) >>> Integer.SIZE;
    } else if (comparator == LongWritable.Comparator.class) {
      return entry -> leadingBytes(entry, 0) ^ Long.MIN_VALUE;
    }
    return null;
  }

  private long leadingBytes(int entry, int header) {
    int length = keys.length(entry) - header;
    long word = (long) ByteSink.BIG_LONG.get(keys.bytes(entry), keys.start(entry) + header);
    return length >= Long.BYTES ? word : word & ~(-1L >>> (8 * length));
  }

  private void radixSort(long[] prefixes, long[] sparePrefixes, int[] spare, int from, int to) {
    int[] next = new int[256];
    for (int shift = 0; shift < Long.SIZE; shift += 8) {
      Arrays.fill(next, 0);
      for (int i = from; i < to; i++) {
        next[(int) (prefixes[i] >>> shift) & 0xFF]++;
      }
      if (next[(int) (prefixes[from] >>> shift) & 0xFF] == to - from) {
        continue;
      }
      int position = from;
      for (int digit = 0; digit < next.length; digit++) {
        int size = next[digit];
        next[digit] = position;
        position += size;
      }
      for (int i = from; i < to; i++) {
        int target = next[(int) (prefixes[i] >>> shift) & 0xFF]++;
        sparePrefixes[target] = prefixes[i];
        spare[target] = entries[i];
      }
      System.arraycopy(sparePrefixes, from, prefixes, from, to - from);
      System.arraycopy(spare, from, entries, from, to - from);
    }
  }

  private void settleTies(long[] prefixes, int from, int to, Progressable progress) {
    int first = from;
    for (int i = from + 1; i <= to; i++) {
      if (i == to || prefixes[i] != prefixes[first]) {
        if (i - first > 1) {
          fallback.sort(this, first, i, progress);
        }
        first = i;
      }
    }
  }
}
