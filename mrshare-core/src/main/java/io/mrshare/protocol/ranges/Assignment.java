package io.mrshare.protocol.ranges;

import io.mrshare.plan.ranges.Slice;
import io.mrshare.protocol.group.Wire;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.WritableUtils;

/**
 * What a free worker does next.
 *
 * @param claim a number that no other run of any of the attempt's ranges has
 */
public record Assignment(
    Kind kind, String attempt, int claim, BytesWritable split, List<Slice> slices) {
  public static final Assignment WAIT = without(Kind.WAIT);
  public static final Assignment END = without(Kind.END);

  /** What to do. */
  public enum Kind {
    WAIT,
    /** Run the range, and write its output to files. */
    STAGE,
    /** For the owner: run the range, which is the next, straight into the task's output. */
    RUN,
    /** For the owner: the next range has been staged. */
    TAKE_IN,
    END
  }

  void write(DataOutput out) throws IOException {
    WritableUtils.writeEnum(out, kind);
    Wire.writeText(out, attempt);
    out.writeInt(claim);
    Wire.writeBytes(out, split);
    writeSlices(out, slices);
  }

  static Assignment read(DataInput in) throws IOException {
    return new Assignment(
        WritableUtils.readEnum(in, Kind.class),
        Wire.readText(in),
        in.readInt(),
        Wire.readBytes(in),
        readSlices(in));
  }

  static void writeSlices(DataOutput out, List<Slice> slices) throws IOException {
    Wire.writeList(
        out,
        slices,
        (target, slice) -> {
          target.writeInt(slice.tracker());
          target.writeLong(slice.from());
          target.writeLong(slice.to());
        });
  }

  static List<Slice> readSlices(DataInput in) throws IOException {
    return Wire.readList(
        in, source -> new Slice(source.readInt(), source.readLong(), source.readLong()));
  }

  private static Assignment without(Kind kind) {
    return new Assignment(kind, "", Status.NONE, new BytesWritable(), List.of());
  }
}
