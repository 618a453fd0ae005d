package io.mrshare.protocol.ranges;

import io.mrshare.plan.ranges.Slice;
import io.mrshare.protocol.group.Wire;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import org.apache.hadoop.io.BytesWritable;

/**
 * Ranges that a worker has cut from its own, in their order.
 *
 * @param split a map's {@link MergedSplit}; empty for a reduce
 * @param members whose input they are
 * @param refusal with no ranges, why there cannot be any; empty if there is just too little left
 */
public record Offer(
    String attempt,
    int claim,
    BytesWritable split,
    List<List<Slice>> ranges,
    List<String> members,
    String refusal) {
  void write(DataOutput out) throws IOException {
    Wire.writeText(out, attempt);
    out.writeInt(claim);
    Wire.writeBytes(out, split);
    Wire.writeList(out, ranges, Assignment::writeSlices);
    Wire.writeList(out, members, Wire::writeText);
    Wire.writeText(out, refusal);
  }

  static Offer read(DataInput in) throws IOException {
    return new Offer(
        Wire.readText(in),
        in.readInt(),
        Wire.readBytes(in),
        Wire.readList(in, Assignment::readSlices),
        Wire.readList(in, Wire::readText),
        Wire.readText(in));
  }
}
