package io.mrshare.protocol.workers;

import io.mrshare.protocol.group.Wire;
import java.io.DataInput;
import java.io.IOException;
import org.apache.hadoop.io.BytesWritable;

/** What a worker does next. */
public sealed interface WorkOrder {
  /** Run all of a group's tasks. */
  record Run(GroupWork group) implements WorkOrder {}

  /** Run ranges of a group's stragglers, under this name. */
  record Help(GroupWork group, String helper) implements WorkOrder {}

  /** Exit. */
  record End() implements WorkOrder {}

  default BytesWritable toBytes() throws IOException {
    return Wire.toBytes(
        this,
        (out, order) -> {
          if (order instanceof Run run) {
            out.writeByte('R');
            run.group.write(out);
          } else if (order instanceof Help help) {
            out.writeByte('H');
            help.group.write(out);
            Wire.writeText(out, help.helper);
          } else {
            out.writeByte('E');
          }
        });
  }

  static WorkOrder of(BytesWritable bytes) throws IOException {
    DataInput in = Wire.input(bytes);
    return switch (in.readByte()) {
      case 'R' -> new Run(GroupWork.read(in));
      case 'H' -> new Help(GroupWork.read(in), Wire.readText(in));
      default -> new End();
    };
  }
}
