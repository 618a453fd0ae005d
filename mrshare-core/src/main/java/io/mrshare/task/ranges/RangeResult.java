package io.mrshare.task.ranges;

import io.mrshare.protocol.group.Usage;
import io.mrshare.protocol.ranges.OverlapDigest;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import org.apache.hadoop.mapreduce.Counters;

/**
 * What a member's function did with a slice, apart from its pairs.
 *
 * @param end where the slice ended, which is earlier than was asked if it was split in turn
 * @param bytesRead its part of the input that was physically read
 */
record RangeResult(long end, Counters counters, Usage time, long bytesRead, OverlapDigest overlap) {
  void write(DataOutput out) throws IOException {
    out.writeLong(end);
    counters.write(out);
    time.write(out);
    out.writeLong(bytesRead);
    overlap.write(out);
  }

  static RangeResult read(DataInput in) throws IOException {
    long end = in.readLong();
    Counters counters = new Counters();
    counters.readFields(in);
    return new RangeResult(end, counters, Usage.read(in), in.readLong(), OverlapDigest.read(in));
  }
}
