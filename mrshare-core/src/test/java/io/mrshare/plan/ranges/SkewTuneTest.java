package io.mrshare.plan.ranges;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

/** The paper's three algorithms. */
class SkewTuneTest {
  @Property(seed = "1", tries = 300)
  void intervalsCoverTheUnitsAndDivideNone(
      @ForAll @Size(max = 400) List<@IntRange(min = 1, max = 300) Integer> sizes,
      @ForAll @IntRange(max = 2000) int target) {
    List<Interval> units = units(sizes);
    Intervals summary = new Intervals(target, 5);
    units.forEach(summary::add);

    List<Interval> intervals = summary.toList();

    assertThat(intervals.stream().reduce(SkewTuneTest::adjoining))
        .isEqualTo(units.stream().reduce(Interval::upTo));
    assertThat(units.stream().map(Interval::begin).toList())
        .containsAll(intervals.stream().map(Interval::begin).toList());
    assertThat(intervals)
        .containsAll(units.stream().filter(unit -> unit.work() > Math.max(1, target)).toList());
    assertThat(intervals)
        .allMatch(interval -> units.contains(interval) || interval.work() < 2L * target);
  }

  @Test
  void aLongInputGetsAShortSummaryAndAShortOneStillManyIntervals() {
    Intervals many = new Intervals(1000, 10);
    units(Collections.nCopies(100_000, 1)).forEach(many::add);
    Intervals few = new Intervals(1000, 10);
    units(Collections.nCopies(300, 1)).forEach(few::add);

    assertThat(many.toList()).hasSizeBetween(90, 120);
    assertThat(few.toList()).hasSizeBetween(10, 21);
  }

  @Property(seed = "2", tries = 500)
  void rangesAreATailAndEndCloseToTheOptimum(
      @ForAll @Size(max = 100) List<@IntRange(min = 1, max = 20) Integer> sizes,
      @ForAll @DoubleRange(max = 100) double own,
      @ForAll @Size(max = 8) List<@DoubleRange(max = 200) Double> slots) {
    List<Interval> intervals = units(sizes);
    long total = sizes.stream().mapToLong(Integer::longValue).sum();

    List<Interval> ranges = RangePlanner.plan(intervals, 1, own, slots, 0);

    assertThat(ranges.size()).isLessThanOrEqualTo(slots.size());
    ranges.stream()
        .reduce(SkewTuneTest::adjoining)
        .ifPresent(tail -> assertThat(tail.end()).isEqualTo(total));
    List<Double> sorted = slots.stream().sorted().toList();
    long kept = total - ranges.stream().mapToLong(Interval::work).sum();
    double end =
        IntStream.range(0, ranges.size())
            .mapToDouble(i -> sorted.get(i) + ranges.get(i).work())
            .reduce(kept == 0 ? 0 : own + kept, Math::max);
    // By then the slots together could have done it all, less one interval.
    assertThat(
            Stream.concat(Stream.of(own), slots.stream())
                .mapToDouble(free -> Math.max(0, end - 20.001 - free))
                .sum())
        .isLessThanOrEqualTo(total);
  }

  @Test
  void aSlotThatFreesUpSoonGetsLessAndALateOneNothing() {
    List<Interval> ranges =
        RangePlanner.plan(units(Collections.nCopies(100, 1)), 1, 0, List.of(500.0, 20.0, 0.0), 2);

    assertThat(ranges).containsExactly(new Interval(40, 80, 40), new Interval(80, 100, 20));
  }

  @Test
  void aWorkerThatYieldsKeepsNothing() {
    assertThat(
            RangePlanner.plan(
                units(List.of(1, 2, 3)), 1, Double.POSITIVE_INFINITY, List.of(0.0), 0))
        .containsExactly(new Interval(0, 6, 6));
  }

  @Test
  void onlyTheLongestTaskIsSplitAndOnlyForAnIdleSlot() {
    List<Double> remaining = List.of(30.0, 90.0, 61.0);

    assertThat(Detection.straggler(remaining, seconds -> seconds, 1, false, 30)).contains(90.0);
    assertThat(Detection.straggler(remaining, seconds -> seconds, 0, false, 30)).isEmpty();
    assertThat(Detection.straggler(remaining, seconds -> seconds, 1, true, 30)).isEmpty();
    assertThat(Detection.straggler(remaining, seconds -> seconds, 1, false, 45)).isEmpty();
  }

  @Test
  void speedFollowsTheLastSeconds() {
    Speed speed = new Speed();
    for (int second = 1; second <= 30; second++) {
      speed.note(second, second <= 20 ? 1000L * second : 20_000 + 10L * (second - 20));
    }
    assertThat(speed.secondsPerWork(1)).isEqualTo(0.1);

    speed.note(34, 20_100);
    assertThat(speed.stalledSeconds()).isEqualTo(4);
    assertThat(speed.secondsPerWork(1)).isEqualTo(0.2);
  }

  private static Interval adjoining(Interval earlier, Interval later) {
    assertThat(later.begin()).isEqualTo(earlier.end());
    return earlier.upTo(later);
  }

  private static List<Interval> units(List<Integer> sizes) {
    List<Interval> units = new ArrayList<>();
    long at = 0;
    for (int size : sizes) {
      units.add(new Interval(at, at + size, size));
      at += size;
    }
    return units;
  }
}
