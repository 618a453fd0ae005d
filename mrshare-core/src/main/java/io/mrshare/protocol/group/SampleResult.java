package io.mrshare.protocol.group;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What a member's mapper did with a little of one split.
 *
 * @param start when it asked for its first record
 * @param middle about half way, so that the rest shows its rates without its warm-up
 * @param end when it was refused more records
 * @param total until its output was sorted and combined
 * @param partitionBytes what it would have sent to each reducer
 * @param frequentKeys the number of pairs with each of the most frequent keys
 */
public record SampleResult(
    Point start,
    Point middle,
    Point end,
    Usage total,
    List<Long> partitionBytes,
    Map<String, Long> frequentKeys) {
  /**
   * A moment of the mapper's run. Each amount is the total so far.
   *
   * @param bytes of the input as it is stored
   * @param heapBytes what it keeps in memory
   * @param output the size of its unsorted output: distinct keys if it has a combiner, otherwise
   *     bytes
   */
  public record Point(double bytes, long cpuNanos, long waitNanos, long heapBytes, long output) {}

  public SampleResult withReadNanos(long nanos) {
    return new SampleResult(
        start,
        middle,
        end,
        total.plus(new Usage(0, 0, nanos - total.readNanos(), 0, 0, 0, 0)),
        partitionBytes,
        frequentKeys);
  }

  void write(DataOutput out) throws IOException {
    for (Point point : List.of(start, middle, end)) {
      out.writeDouble(point.bytes);
      out.writeLong(point.cpuNanos);
      out.writeLong(point.waitNanos);
      out.writeLong(point.heapBytes);
      out.writeLong(point.output);
    }
    total.write(out);
    Wire.writeList(out, partitionBytes, DataOutput::writeLong);
    Wire.writeList(
        out,
        frequentKeys.entrySet(),
        (target, key) -> {
          Wire.writeText(target, key.getKey());
          target.writeLong(key.getValue());
        });
  }

  static SampleResult read(DataInput in) throws IOException {
    return new SampleResult(
        readPoint(in),
        readPoint(in),
        readPoint(in),
        Usage.read(in),
        Wire.readList(in, DataInput::readLong),
        Wire.readList(in, source -> Map.entry(Wire.readText(source), source.readLong())).stream()
            .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue, Long::sum)));
  }

  private static Point readPoint(DataInput in) throws IOException {
    return new Point(in.readDouble(), in.readLong(), in.readLong(), in.readLong(), in.readLong());
  }
}
