package io.mrshare.protocol.ranges;

import io.mrshare.protocol.group.Wire;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * What one instance of a function did at both ends of its slice. The first records behind a cut are
 * run twice: by the instance before the cut, with all its state, and by the new one behind it. If
 * calls are independent, the two do the same.
 *
 * @param head a digest of the pairs and counters of each of its first steps
 * @param tail the same for the steps behind its cut
 * @param cleanupCounters a digest of what its cleanup counted
 * @param fault what it did that a function may not do if it is split, or empty text
 */
public record OverlapDigest(List<Long> head, List<Long> tail, long cleanupCounters, String fault) {
  /** Of a function that is not checked. */
  public static final OverlapDigest NONE = new OverlapDigest(List.of(), List.of(), 0, "");

  /** Why the next slice's output cannot follow this one's, as a phrase about the function. */
  public Optional<String> mismatch(OverlapDigest next) {
    int common = Math.min(tail.size(), next.head.size());
    if (!fault.isEmpty() || !next.fault.isEmpty()) {
      return Optional.of(fault.isEmpty() ? next.fault : fault);
    } else if (!tail.subList(0, common).equals(next.head.subList(0, common))) {
      return Optional.of("gave other output or counters in a new instance");
    } else if (cleanupCounters != next.cleanupCounters) {
      return Optional.of("counted differently in the cleanup of a new instance");
    }
    return Optional.empty();
  }

  public void write(DataOutput out) throws IOException {
    Wire.writeList(out, head, DataOutput::writeLong);
    Wire.writeList(out, tail, DataOutput::writeLong);
    out.writeLong(cleanupCounters);
    Wire.writeText(out, fault);
  }

  public static OverlapDigest read(DataInput in) throws IOException {
    return new OverlapDigest(
        Wire.readList(in, DataInput::readLong),
        Wire.readList(in, DataInput::readLong),
        in.readLong(),
        Wire.readText(in));
  }
}
