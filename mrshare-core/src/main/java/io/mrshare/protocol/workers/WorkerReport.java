package io.mrshare.protocol.workers;

import io.mrshare.protocol.embedded.LocalStatus;
import io.mrshare.protocol.group.Wire;
import java.io.DataInput;
import java.io.IOException;
import org.apache.hadoop.io.BytesWritable;

/**
 * How a worker's group stands.
 *
 * @param cpuMillis what its JVM has used since the group began
 * @param leftover in the last report, what keeps the worker from taking more work, or empty text
 */
public record WorkerReport(LocalStatus status, long cpuMillis, String leftover) {
  public static final WorkerReport NONE = new WorkerReport(LocalStatus.NONE, 0, "");

  public BytesWritable toBytes() throws IOException {
    return Wire.toBytes(
        this,
        (out, same) -> {
          Wire.writeBytes(out, new BytesWritable(status.toBytes()));
          out.writeLong(cpuMillis);
          Wire.writeText(out, leftover);
        });
  }

  public static WorkerReport of(BytesWritable bytes) throws IOException {
    DataInput in = Wire.input(bytes);
    return new WorkerReport(
        LocalStatus.fromBytes(Wire.readBytes(in).getBytes()), in.readLong(), Wire.readText(in));
  }
}
