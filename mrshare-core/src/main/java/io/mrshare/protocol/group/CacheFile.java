package io.mrshare.protocol.group;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * One of a member's cache files or archives.
 *
 * @param place where the group has it, relative to the task's working directory
 * @param name what its local path ends with on stock Hadoop
 */
public record CacheFile(String place, String name) {
  void write(DataOutput out) throws IOException {
    Wire.writeText(out, place);
    Wire.writeText(out, name);
  }

  static CacheFile read(DataInput in) throws IOException {
    return new CacheFile(Wire.readText(in), Wire.readText(in));
  }
}
