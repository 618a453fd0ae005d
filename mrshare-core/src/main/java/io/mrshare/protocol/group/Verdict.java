package io.mrshare.protocol.group;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * Whether one phase of a member may be split.
 *
 * @param obstacle why not, or empty text
 * @param vouched whether that rests on the job's own word or its plan, and not on its bytecode. Its
 *     cleanup may then count what its calls did, so a range's counters include it.
 */
public record Verdict(String obstacle, boolean vouched) {
  public boolean allows() {
    return obstacle.isEmpty();
  }

  void write(DataOutput out) throws IOException {
    Wire.writeText(out, obstacle);
    out.writeBoolean(vouched);
  }

  static Verdict read(DataInput in) throws IOException {
    return new Verdict(Wire.readText(in), in.readBoolean());
  }
}
