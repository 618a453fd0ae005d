package io.mrshare.plan.ranges;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * Algorithm 3, LinearGreedyPlan: ranges that all end at about the same time, for slots that are
 * free now or will be soon. Unlike in the paper the straggler goes on, so the first range is its
 * own.
 */
public final class RangePlanner {
  private RangePlanner() {}

  /**
   * The ranges that the straggler gives away, in order. They cover a tail of the intervals.
   *
   * @param ownSeconds until the straggler can begin the first interval; infinite if it is to keep
   *     nothing
   * @param slots for each other slot, the seconds until it could be at work
   * @param overhead the paper's ω. A slot gets at least half as much work, or none.
   */
  public static List<Interval> plan(
      List<Interval> intervals,
      double secondsPerWork,
      double ownSeconds,
      List<Double> slots,
      double overhead) {
    double total = intervals.stream().mapToLong(Interval::work).sum() * secondsPerWork;
    List<Double> helpers = new ArrayList<>(slots.stream().sorted().toList());
    while (!helpers.isEmpty()
        && ownSeconds < Double.POSITIVE_INFINITY
        && finish(total, ownSeconds, helpers) - helpers.get(helpers.size() - 1) < overhead / 2) {
      helpers.remove(helpers.size() - 1);
    }
    if (helpers.isEmpty()) {
      return List.of();
    }
    double finish = finish(total, ownSeconds, helpers);
    List<Interval> ranges = new ArrayList<>();
    // Shares are added up, so that rounding to whole intervals does not pile up in the last range.
    double due = Math.max(0, finish - ownSeconds);
    double before = 0;
    for (Interval interval : intervals) {
      double seconds = interval.work() * secondsPerWork;
      if (before + seconds / 2 > due && ranges.size() < helpers.size()) {
        due += finish - helpers.get(ranges.size());
        ranges.add(interval);
      } else if (!ranges.isEmpty()) {
        ranges.set(ranges.size() - 1, ranges.get(ranges.size() - 1).upTo(interval));
      }
      before += seconds;
    }
    return ranges;
  }

  /** From one to three ranges with random ends, to check that a split changes nothing. */
  public static List<Interval> random(List<Interval> intervals, Random random) {
    if (intervals.isEmpty()) {
      return List.of();
    }
    int[] cuts =
        random.ints(1 + random.nextInt(3), 0, intervals.size()).sorted().distinct().toArray();
    return IntStream.range(0, cuts.length)
        .mapToObj(
            i -> intervals.subList(cuts[i], i + 1 < cuts.length ? cuts[i + 1] : intervals.size()))
        .map(range -> range.stream().reduce(Interval::upTo).orElseThrow())
        .toList();
  }

  /** The paper's opt: when the work would end if it could be divided anywhere. */
  private static double finish(double work, double ownSeconds, List<Double> helpers) {
    double sum = work + helpers.stream().mapToDouble(Double::doubleValue).sum();
    return Math.min(sum / helpers.size(), (sum + ownSeconds) / (helpers.size() + 1));
  }
}
