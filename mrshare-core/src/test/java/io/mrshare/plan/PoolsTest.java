package io.mrshare.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PoolsTest {
  private static final int[] HASHES = new Random(1).ints(20_000, 0, Integer.MAX_VALUE).toArray();

  @Test
  void overlappingOutputIsPooledAndItsGammaMeasured() {
    List<Ties> ties =
        Pools.ties(
            List.of(
                output("text", 0, 6000),
                output("text", 0, 8000),
                output("text", 2000, 9000),
                output("text", 10_000, 18_000),
                output("numbers", 0, 8000),
                output("", 0, 8000)));

    assertThat(ties)
        .extracting(Ties::pool)
        .containsExactly(0, 0, 0, Ties.NONE, Ties.NONE, Ties.NONE);
    assertThat(ties).extracting(Ties::host).startsWith(1, Ties.NONE, Ties.NONE);
    assertThat(ties.get(0).gamma())
        .isCloseTo(1000.0 / 13_000, org.assertj.core.data.Offset.offset(0.04));
  }

  @Test
  void unmeasuredOutputIsPooledOnlyByForce() {
    Function<Boolean, List<Ties>> tied =
        forced ->
            Pools.ties(
                Collections.nCopies(
                    Pools.MAX_MEMBERS + 2, new Pools.Output("text", forced, 1, Sketch.NONE, "")));

    assertThat(tied.apply(false)).containsOnly(Ties.LOOSE);
    assertThat(tied.apply(true)).extracting(Ties::pool).containsOnly(0, Pools.MAX_MEMBERS);
  }

  @Test
  void heavyJobsThatWouldStayApartMergeOnceTheirOutputIsShared() {
    assertThat(groups(id -> Ties.LOOSE)).hasSizeGreaterThan(1);
    assertThat(groups(id -> new Ties(0, 0.05, Ties.NONE, Ties.NONE))).hasSize(1);
  }

  @Test
  void aContainedJobJoinsItsHost() {
    assertThat(groups(id -> new Ties(0, 1, id == 2 ? 5 : Ties.NONE, Ties.NONE)))
        .hasSizeGreaterThan(1)
        .anySatisfy(group -> assertThat(group).extracting(JobProfile::id).contains(2, 5));
  }

  /** Jobs whose output fills as many spills as one pass can merge. */
  private static List<List<JobProfile>> groups(IntFunction<Ties> ties) {
    IoModel model = new IoModel(new Machine(1, 1, 2.3, 60, 10, 0, 0));
    Rates rates = new Rates(6, 0, 0, 0, 0);
    return MultiSplitJobs.groups(
        IntStream.range(0, 8)
            .mapToObj(
                id ->
                    new JobProfile(
                        id,
                        Profiles.splits(0, 10, 100),
                        1,
                        JobProfile.Placement.CONTAINERS,
                        0,
                        new Estimate(true, rates, rates, 0),
                        ties.apply(id),
                        Double.POSITIVE_INFINITY))
            .toList(),
        model,
        8);
  }

  private static Pools.Output output(String order, int from, int until) {
    return new Pools.Output(
        order,
        false,
        until - from,
        new Sketch(Arrays.stream(HASHES, from, until).boxed().toList()),
        "");
  }
}
