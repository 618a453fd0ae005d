package io.mrshare.protocol.ranges;

import io.mrshare.protocol.group.Wire;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * How a worker is doing.
 *
 * @param claim under which it runs its range; {@link #OWN} for an owner's own input, or {@link
 *     #NONE}
 * @param movableSeconds the part of {@code remainingSeconds} that it might give away
 * @param obstacle what keeps it from giving more, or empty text
 * @param setUpSeconds from the start of its work to its first record; negative until then
 * @param cores how many its members keep busy
 */
public record Status(
    String worker,
    String attempt,
    int claim,
    double remainingSeconds,
    double movableSeconds,
    String obstacle,
    double stalledSeconds,
    double setUpSeconds,
    double cores) {
  public static final int OWN = 0;
  public static final int NONE = -1;
  private static final double STUCK_SECONDS = 10;

  /** Of a worker that runs no function: an owner may be waiting for ranges, or taking them in. */
  public static Status between(String worker, String attempt) {
    return new Status(worker, attempt, NONE, 0, 0, "", 0, -1, 0);
  }

  public Status ended() {
    return new Status(worker, attempt, claim, 0, 0, "", 0, setUpSeconds, 0);
  }

  /** Whether it is getting on, and could give most of its rest away. */
  public boolean isHelpable() {
    return stalledSeconds < STUCK_SECONDS && movableSeconds > remainingSeconds / 2;
  }

  public boolean isOwners() {
    return worker.equals(attempt);
  }

  void write(DataOutput out) throws IOException {
    Wire.writeText(out, worker);
    Wire.writeText(out, attempt);
    out.writeInt(claim);
    out.writeDouble(remainingSeconds);
    out.writeDouble(movableSeconds);
    Wire.writeText(out, obstacle);
    out.writeDouble(stalledSeconds);
    out.writeDouble(setUpSeconds);
    out.writeDouble(cores);
  }

  static Status read(DataInput in) throws IOException {
    return new Status(
        Wire.readText(in),
        Wire.readText(in),
        in.readInt(),
        in.readDouble(),
        in.readDouble(),
        Wire.readText(in),
        in.readDouble(),
        in.readDouble(),
        in.readDouble());
  }
}
