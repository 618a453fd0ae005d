package io.mrshare.protocol.ranges;

import io.mrshare.protocol.group.Wire;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import org.apache.hadoop.io.WritableUtils;

/**
 * The answer to a {@link Status}.
 *
 * @param slots for a split, the seconds until each slot could be at work
 * @param overheadSeconds SkewTune's ω
 */
public record Order(Kind kind, List<Double> slots, double overheadSeconds) {
  public static final Order GO_ON = new Order(Kind.GO_ON, List.of(), 0);
  public static final Order ALONE = new Order(Kind.ALONE, List.of(), 0);
  public static final Order YIELD = new Order(Kind.YIELD, List.of(0.0), 0);

  /** What to do. */
  public enum Kind {
    GO_ON,
    /** Go on, and expect no helper. */
    ALONE,
    SPLIT,
    /** Give away all that is left: the helper's slot is wanted. */
    YIELD
  }

  void write(DataOutput out) throws IOException {
    WritableUtils.writeEnum(out, kind);
    Wire.writeList(out, slots, DataOutput::writeDouble);
    out.writeDouble(overheadSeconds);
  }

  static Order read(DataInput in) throws IOException {
    return new Order(
        WritableUtils.readEnum(in, Kind.class),
        Wire.readList(in, DataInput::readDouble),
        in.readDouble());
  }
}
