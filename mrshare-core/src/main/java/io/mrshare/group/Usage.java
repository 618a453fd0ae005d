package io.mrshare.group;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * What one task of one member took and moved. A reduce has its time, and its input as {@code
 * shuffledPairs}.
 *
 * @param cpuNanos without the reading that it did for all members
 * @param waitNanos waiting for anything but a core or the shared input
 * @param pairs what the mapper emitted
 */
public record Usage(
    long cpuNanos,
    long waitNanos,
    long readNanos,
    long pairs,
    long pairBytes,
    long shuffledPairs,
    long shuffledBytes) {
  public static final Usage NONE = new Usage(0, 0, 0, 0, 0, 0, 0);

  public Usage plus(Usage other) {
    return new Usage(
        cpuNanos + other.cpuNanos,
        waitNanos + other.waitNanos,
        readNanos + other.readNanos,
        pairs + other.pairs,
        pairBytes + other.pairBytes,
        shuffledPairs + other.shuffledPairs,
        shuffledBytes + other.shuffledBytes);
  }

  public void write(DataOutput out) throws IOException {
    for (long amount :
        new long[] {
          cpuNanos, waitNanos, readNanos, pairs, pairBytes, shuffledPairs, shuffledBytes
        }) {
      out.writeLong(amount);
    }
  }

  public static Usage read(DataInput in) throws IOException {
    return new Usage(
        in.readLong(),
        in.readLong(),
        in.readLong(),
        in.readLong(),
        in.readLong(),
        in.readLong(),
        in.readLong());
  }
}
