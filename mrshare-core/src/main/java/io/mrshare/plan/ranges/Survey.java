package io.mrshare.plan.ranges;

import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * What is left of all movable tracked inputs of a task, on one axis. A map's members read the same
 * input, so their tracked inputs lie on top of each other; a reduce's partitions lie end to end.
 */
public record Survey(List<Interval> intervals, List<Placed> trackers) {
  /**
   * A tracked input on the axis.
   *
   * @param shift where its position 0 is
   * @param end the position at which its input is expected to end
   */
  public record Placed(RangeTracker tracker, long shift, long end) {}

  /**
   * For tracked inputs that can be cut anywhere. An interval's work is that of the tracked inputs
   * not yet past it.
   */
  public static Survey ofOneInput(List<RangeTracker> movable, int slots) {
    List<Placed> trackers = new ArrayList<>();
    List<Interval> rests = new ArrayList<>();
    for (RangeTracker tracker : movable) {
      long position = tracker.position();
      long rest = tracker.rest();
      if (rest > 0) {
        trackers.add(new Placed(tracker, 0, position + rest));
        rests.add(new Interval(position, position + rest, rest));
      }
    }
    long first = rests.stream().mapToLong(Interval::begin).min().orElse(0);
    long last = rests.stream().mapToLong(Interval::end).max().orElse(0);
    long step = Math.max(1, (last - first) / ((long) Intervals.PER_SLOT * slots));
    return new Survey(
        LongStream.iterate(first, begin -> begin < last, begin -> begin + step)
            .mapToObj(
                begin -> new Interval(begin, begin + step, overlap(rests, begin, begin + step)))
            .toList(),
        trackers);
  }

  /**
   * Takes these ranges from the tracked inputs, and returns each one's slices. A tracked input that
   * has moved on since is cut at the next interval that it has not reached.
   */
  public List<List<Slice>> cut(List<Interval> ranges) {
    if (ranges.isEmpty()) {
      return List.of();
    }
    List<List<Slice>> slices =
        Stream.<List<Slice>>generate(ArrayList::new).limit(ranges.size()).toList();
    for (Placed placed : trackers) {
      LongStream candidates =
          intervals.stream()
              .mapToLong(Interval::begin)
              .filter(begin -> begin >= ranges.get(0).begin() && begin - placed.shift < placed.end)
              .map(begin -> begin - placed.shift);
      placed.tracker.cut(candidates).ifPresent(tail -> divide(tail, placed, ranges, slices));
    }
    return slices.stream().filter(range -> !range.isEmpty()).toList();
  }

  /** Whether half of the work or more is in one piece. */
  public boolean isLumpy() {
    LongSummaryStatistics work = intervals.stream().mapToLong(Interval::work).summaryStatistics();
    return work.getCount() == 0 || 2 * work.getMax() >= work.getSum();
  }

  /** The last slice reaches the tracked input's old end, however wrong the expected one was. */
  private static void divide(
      Slice tail, Placed placed, List<Interval> ranges, List<List<Slice>> slices) {
    long from = tail.from();
    for (int i = 0; from < tail.to(); i++) {
      long end = i + 1 < ranges.size() ? ranges.get(i + 1).begin() - placed.shift : Slice.END;
      long to = end >= placed.end ? tail.to() : Math.min(end, tail.to());
      if (to > from) {
        slices.get(i).add(new Slice(tail.tracker(), from, to));
        from = to;
      }
    }
  }

  private static long overlap(List<Interval> rests, long begin, long end) {
    return rests.stream()
        .mapToLong(rest -> Math.max(0, Math.min(end, rest.end()) - Math.max(begin, rest.begin())))
        .sum();
  }
}
