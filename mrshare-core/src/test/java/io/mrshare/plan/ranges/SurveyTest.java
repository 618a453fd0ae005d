package io.mrshare.plan.ranges;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SurveyTest {
  private static final int RECORDS = 20_000;

  @Property(seed = "3", tries = 60)
  void cutsWhileMembersRunLoseAndDoubleNoRecord(@ForAll long seed) throws Exception {
    Random random = new Random(seed);
    List<RangeTracker> trackers =
        IntStream.range(0, 3)
            .mapToObj(id -> tracker(id, RECORDS / 2 + random.nextInt(RECORDS)))
            .toList();
    List<CompletableFuture<Long>> taken =
        trackers.stream()
            .map(
                tracker ->
                    CompletableFuture.supplyAsync(
                        () -> LongStream.range(0, RECORDS).takeWhile(tracker::claim).count(),
                        run -> new Thread(run).start()))
            .toList();

    List<List<Slice>> ranges = new ArrayList<>();
    for (int split = 0; split < 5; split++) {
      Survey survey = Survey.ofOneInput(trackers, 2);
      ranges.addAll(0, survey.cut(RangePlanner.random(survey.intervals(), random)));
    }

    for (RangeTracker tracker : trackers) {
      long count = taken.get(tracker.id).get();
      long next = tracker.finish();
      assertThat(count).isEqualTo(Math.min(next, RECORDS));
      for (Slice slice :
          ranges.stream()
              .flatMap(List::stream)
              .filter(one -> one.tracker() == tracker.id)
              .toList()) {
        assertThat(slice.from()).isEqualTo(next).isLessThan(slice.to());
        next = slice.to();
      }
      assertThat(next).isEqualTo(Slice.END);
    }
  }

  @Test
  void workCountsEveryMemberThatIsNotPastIt() {
    RangeTracker ahead = tracker(0, 100);
    ahead.claim(50);

    Survey survey = Survey.ofOneInput(List.of(ahead, tracker(1, 100)), 1);

    assertThat(survey.intervals())
        .extracting(Interval::work)
        .containsExactly(10L, 10L, 10L, 10L, 10L, 20L, 20L, 20L, 20L, 20L);
    assertThat(survey.cut(List.of(new Interval(30, 80, 0), new Interval(80, 100, 0))))
        .containsExactly(
            List.of(new Slice(0, 60, 80), new Slice(1, 30, 80)),
            List.of(new Slice(0, 80, Slice.END), new Slice(1, 80, Slice.END)));
  }

  @Test
  void partitionsThatLieEndToEndShareARange() {
    Survey survey =
        new Survey(
            List.of(
                new Interval(0, 6, 6),
                new Interval(6, 10, 4),
                new Interval(10, 13, 3),
                new Interval(13, 20, 7)),
            List.of(
                new Survey.Placed(tracker(0, 10), 0, 10),
                new Survey.Placed(tracker(1, 10), 10, 10)));

    assertThat(survey.cut(List.of(new Interval(6, 13, 7), new Interval(13, 20, 7))))
        .containsExactly(
            List.of(new Slice(0, 6, Slice.END), new Slice(1, 0, 3)),
            List.of(new Slice(1, 3, Slice.END)));
  }

  private static RangeTracker tracker(int id, long expectedEnd) {
    RangeTracker tracker = new RangeTracker(new Slice(id, 0, Slice.END), "");
    tracker.followSize(() -> expectedEnd);
    return tracker;
  }
}
