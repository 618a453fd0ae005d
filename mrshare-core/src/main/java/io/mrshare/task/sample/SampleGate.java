package io.mrshare.task.sample;

import io.mrshare.protocol.group.SampleResult;
import io.mrshare.task.collect.MemberCollector;
import io.mrshare.task.input.GatedInput;
import io.mrshare.task.members.HeapGauge;
import io.mrshare.task.output.ShuffleOutput;
import io.mrshare.task.ranges.OwnerRun;
import io.mrshare.task.scan.ScanThrottle;
import io.mrshare.task.scan.ThreadClock;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives one mapper records until its time or its bytes are used up, and notes three points of its
 * run.
 */
final class SampleGate implements GatedInput.Gate, ShuffleOutput.Observer {
  private final ScanThrottle.Seat seat;
  private final long nanos;
  private final double bytes;
  private final Position position;
  private final @Nullable HeapGauge heap;
  private final List<SampleResult.Point> points = new ArrayList<>();
  private Optional<MemberCollector> collector = Optional.empty();
  private Map<String, Long> frequentKeys = Map.of();
  private long start;
  private long ownNanos;
  private long ownCpuNanos;

  /** The stored bytes that the mapper has been given. */
  interface Position {
    double of(GatedInput.Source reader) throws IOException;
  }

  /** Without a gauge it does not look at the heap. */
  SampleGate(
      ScanThrottle.Seat seat,
      long nanos,
      double bytes,
      Position position,
      @Nullable HeapGauge heap) {
    this.seat = seat;
    this.nanos = nanos;
    this.bytes = bytes;
    this.position = position;
    this.heap = heap;
  }

  @Override
  public void watch(MemberCollector output) {
    collector = Optional.of(output);
  }

  @Override
  public boolean next(GatedInput.Source reader) throws IOException {
    boolean found = admits(reader) && reader.read();
    if (!found) {
      ended(reader);
    }
    return found;
  }

  private boolean admits(GatedInput.Source reader) throws IOException {
    if (points.isEmpty()) {
      note(0);
      start = System.nanoTime() - ownNanos;
      return true;
    }
    double given = position.of(reader);
    double used = Math.max((double) (System.nanoTime() - ownNanos - start) / nanos, given / bytes);
    if (points.size() == 1 && used >= 0.5) {
      note(given);
      return true;
    }
    return points.size() < 3 && used < 1;
  }

  private void ended(GatedInput.Source reader) throws IOException {
    if (points.size() == 1) {
      points.add(points.get(0));
    }
    if (points.size() == 2) {
      note(position.of(reader));
    }
  }

  @Override
  public void closing() throws IOException {
    frequentKeys = collector.isPresent() ? collector.get().frequentKeys() : Map.of();
  }

  SampleResult result(OwnerRun map) throws IOException {
    if (points.size() < 3) {
      throw new IOException("its mapper stopped before its input did");
    }
    List<Long> partitionBytes =
        Stream.ofNullable(map.task.sorted)
            .flatMap(
                output ->
                    IntStream.range(0, map.task.member.reducers()).mapToObj(output.file()::length))
            .toList();
    return new SampleResult(
        points.get(0),
        points.get(1),
        points.get(2),
        map.task.usage(),
        partitionBytes,
        frequentKeys);
  }

  private void note(double given) throws IOException {
    long output = collector.isPresent() ? collector.get().pendingOutput() : 0;
    long before = System.nanoTime();
    long cpu = ThreadClock.cpuNanos();
    long wait =
        seat.nanosInTurns()
            - ownNanos
            - (cpu - ownCpuNanos - seat.fetchNanos())
            - ThreadClock.queuedNanos();
    long kept =
        heap == null || points.isEmpty()
            ? 0
            : heap.kept(
                collector.map(MemberCollector::heapBytes).orElse(0L),
                points.size() == 1 || points.get(1).bytes() == 0);
    points.add(
        new SampleResult.Point(
            given, cpu - ownCpuNanos - seat.fetchNanos(), Math.max(0, wait), kept, output));
    ownNanos += System.nanoTime() - before;
    ownCpuNanos += ThreadClock.cpuNanos() - cpu;
  }
}
