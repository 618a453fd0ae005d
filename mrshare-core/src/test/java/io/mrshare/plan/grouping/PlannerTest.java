package io.mrshare.plan.grouping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.Fit;
import io.mrshare.plan.cost.Forecast;
import io.mrshare.plan.cost.IoModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Machine;
import io.mrshare.plan.cost.Rates;
import io.mrshare.plan.cost.ReducerPacking;
import io.mrshare.plan.cost.Shapes;
import io.mrshare.plan.cost.Terms;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PlannerTest {
  private static final long BLOCK = 128L << 20;
  private static final Rates LIGHT = new Rates(0.01, 3e-9, 5e-9, 0, 1e-10);
  private static final Limits DEFAULTS = new Limits(128, 10_000_000, 2, 10);
  private static final CostModel YARN =
      new CostModel(
          new IoModel(Machine.withStartUp(5, 2.5)),
          Terms.UNFITTED,
          Terms.UNFITTED,
          new Shapes(
              new Capacity(false, 32, 4, 4096, 2048),
              Optional.empty(),
              Optional.empty(),
              512L << 20,
              2048));
  private static final List<List<List<List<Integer>>>> PARTITIONS =
      IntStream.rangeClosed(0, 10)
          .mapToObj(count -> Profiles.partitions(IntStream.range(0, count).boxed().toList()))
          .toList();

  @Property(tries = 100, seed = "3")
  void upToTenJobsThePlanIsThatOfAnExhaustiveSearch(
      @ForAll @IntRange(min = 2, max = 10) int count, @ForAll long seed) {
    Planner planner =
        new Planner(
            randomJobs(new Random(seed), count), YARN, DEFAULTS, PlannerTest::mostlyAllowed);
    Map<List<Integer>, Double> costs = new HashMap<>();
    double best =
        PARTITIONS.get(count).stream()
            .mapToDouble(
                groups ->
                    groups.stream()
                        .mapToDouble(
                            group ->
                                costs.computeIfAbsent(
                                    group,
                                    ids -> planner.cost(ids).orElse(Double.POSITIVE_INFINITY)))
                        .sum())
            .min()
            .orElseThrow();
    assertThat(cost(planner.plan(Strategy.AUTO))).isCloseTo(best, withinPercentage(1e-6));
  }

  @Test
  void theSearchForLargerRoundsComesCloseToThat() {
    DoubleSummaryStatistics gaps =
        IntStream.range(0, 200)
            .mapToDouble(
                seed -> {
                  Candidates candidates =
                      new Candidates(
                          randomJobs(new Random(seed), 10),
                          YARN,
                          DEFAULTS,
                          PlannerTest::mostlyAllowed);
                  List<Candidate> singles =
                      IntStream.range(0, 10).mapToObj(candidates::single).toList();
                  return LocalSearch.improve(singles, candidates).stream()
                              .mapToDouble(Candidate::cost)
                              .sum()
                          / Regrouping.best(singles, candidates).stream()
                              .mapToDouble(Candidate::cost)
                              .sum()
                      - 1;
                })
            .summaryStatistics();

    assertThat(gaps.getMin()).isGreaterThan(-1e-9);
    assertThat(gaps.getAverage()).isLessThan(0.01);
    assertThat(gaps.getMax()).isLessThan(0.06);
  }

  @Property(tries = 30, seed = "4")
  void aLargeRoundKeepsEveryLimitAndLosesNoJob(@ForAll long seed) {
    Random random = new Random(seed);
    List<JobProfile> jobs = randomJobs(random, 11 + random.nextInt(60));
    Planner planner =
        new Planner(
            jobs,
            YARN,
            new Limits(
                2 + random.nextInt(20), 1 + random.nextInt(2000), 1 + 2 * random.nextDouble(), 10),
            PlannerTest::mostlyAllowed);
    List<Planner.Group> plan = planner.plan(Strategy.AUTO);
    assertThat(plan.stream().flatMap(group -> group.jobs().stream()))
        .containsExactlyInAnyOrderElementsOf(jobs.stream().map(JobProfile::id).toList());
    assertThat(plan).allMatch(group -> planner.cost(group.jobs()).isPresent());
    assertThat(cost(plan)).isLessThanOrEqualTo(cost(planner.plan(Strategy.NONE)) + 1e-6);
    assertThat(planner.plan(Strategy.AUTO)).as("it repeats").isEqualTo(plan);
  }

  @Test
  void overlappingInputsJoinUnlessARuleObjects() {
    List<JobProfile> jobs =
        List.of(
            light(0, 0, 1),
            light(1, 0, 7),
            light(2, 6, 7),
            light(3, 7, 9),
            light(4, 0, 1),
            light(5, 0, 0),
            light(6, 0, 0));
    Planner planner = new Planner(jobs, YARN, DEFAULTS, (one, other) -> one != 4 && other != 4);
    for (Strategy strategy : List.of(Strategy.AUTO, Strategy.GREEDY)) {
      assertThat(planner.plan(strategy))
          .extracting(Planner.Group::jobs)
          .containsExactlyInAnyOrder(
              List.of(0, 1, 2), List.of(3), List.of(4), List.of(5), List.of(6));
    }
    assertThat(planner.plan(Strategy.MRSHARE)).as("the paper merges only equal inputs").hasSize(7);
    assertThat(planner.plan(Strategy.NONE)).hasSize(7);
  }

  @Test
  void aQuickJobIsNotTiedToAHeavyOne() {
    List<JobProfile> jobs =
        List.of(
            Profiles.job(0, Profiles.splits(0, 8, BLOCK), new Rates(0.01, 3e-9, 5e-6, 0, 0), 0),
            light(1, 0, 8),
            light(2, 0, 8));
    List<Planner.Group> plan = plan(jobs, DEFAULTS);
    assertThat(plan)
        .extracting(Planner.Group::jobs)
        .as("the quick ones first")
        .containsExactly(List.of(1, 2), List.of(0));
    assertThat(plan.get(1).obstacle().orElseThrow().kind()).isEqualTo(Obstacle.Kind.SLOWDOWN);
    assertThat(plan(jobs, new Limits(128, 10_000_000, 1000, 10))).hasSize(1);
  }

  @Test
  void ofGroupsThatCanWaitAlikeTheLargeScanIsLast() {
    List<JobProfile> jobs = List.of(light(0, 0, 8), light(1, 8, 9), light(2, 0, 8));
    assertThat(plan(jobs, new Limits(128, 10_000_000, 2, 100_000)))
        .extracting(Planner.Group::jobs)
        .containsExactly(List.of(1), List.of(0, 2));
  }

  @Test
  void aGroupsMembersFitItsHeap() {
    List<JobProfile> jobs =
        IntStream.range(0, 6)
            .mapToObj(id -> Profiles.job(id, Profiles.splits(0, 8, BLOCK), LIGHT, 600L << 20))
            .toList();
    assertThat(plan(jobs, DEFAULTS))
        .extracting(group -> group.jobs().size(), group -> group.obstacle().orElseThrow().kind())
        .containsExactly(tuple(3, Obstacle.Kind.MEMORY), tuple(3, Obstacle.Kind.MEMORY));
  }

  @Test
  void aGroupsShuffleStaysNarrow() {
    List<JobProfile> jobs =
        IntStream.range(0, 4)
            .mapToObj(
                id ->
                    Profiles.job(
                        id, Profiles.splits(0, 100, BLOCK), LIGHT.withShuffleRatio(0.2), 0))
            .toList();
    assertThat(plan(jobs, DEFAULTS)).hasSize(1);
    assertThat(plan(jobs, new Limits(128, 800, 2, 10)))
        .extracting(
            group -> group.prediction().reduceTasks(),
            group -> group.obstacle().orElseThrow().kind())
        .containsExactly(
            tuple(8, Obstacle.Kind.SHUFFLE_WIDTH), tuple(8, Obstacle.Kind.SHUFFLE_WIDTH));
  }

  @Test
  void smallPartitionsShareATaskAndHeavyOnesGetTheirOwn() {
    assertThat(pack(1, 1, 1, 0)).containsOnly(0);
    assertThat(pack(10, 150, 10, 10)).containsExactly(1, 0, 1, 1);
    assertThat(pack(0, 900, 0, 400)).containsExactly(2, 0, 2, 1);
    assertThat(pack()).isEmpty();
    assertThat(
            ReducerPacking.assign(
                List.of(new ReducerPacking.Partition(1, 600), new ReducerPacking.Partition(1, 1)),
                100))
        .as("heavy by its time")
        .containsExactly(0, 1);
  }

  @Test
  void aSitesFactorsAreFoundFromItsGroups() {
    Random random = new Random(1);
    Terms site = new Terms(2.5, 0.6, 1.4);
    Terms fitted =
        Fit.of(
            Stream.generate(
                    () ->
                        new Terms(
                            5,
                            30 * random.nextDouble(),
                            60 * random.nextDouble() * random.nextInt(2)))
                .limit(20)
                .map(terms -> new Fit.Timing(terms, terms.dot(site)))
                .toList());
    assertThat(new double[] {fitted.job(), fitted.tasks(), fitted.compute()})
        .containsExactly(new double[] {2.5, 0.6, 1.4}, within(0.25));
    assertThat(Fit.of(List.of())).isEqualTo(Terms.UNFITTED);
  }

  @Test
  void groupsThatWantMoreCoresThanThereAreSlowEachOtherDown() {
    List<Forecast.Demand> groups =
        List.of(new Forecast.Demand(10, 2), new Forecast.Demand(20, 2), new Forecast.Demand(5, 1));
    assertThat(Forecast.of(groups, 2, 2))
        .containsExactly(
            new Forecast.Span(0, 20), new Forecast.Span(0, 32.5), new Forecast.Span(20, 27.5));
    assertThat(Forecast.of(groups, 3, 8))
        .extracting(Forecast.Span::end)
        .containsExactly(10.0, 20.0, 5.0);
  }

  private static int[] pack(double... bytes) {
    return ReducerPacking.assign(
        Arrays.stream(bytes).mapToObj(size -> new ReducerPacking.Partition(size, 0)).toList(), 100);
  }

  private static List<Planner.Group> plan(List<JobProfile> jobs, Limits limits) {
    return new Planner(jobs, YARN, limits, (one, other) -> true).plan(Strategy.AUTO);
  }

  private static double cost(List<Planner.Group> plan) {
    return plan.stream().mapToDouble(group -> group.prediction().cost()).sum();
  }

  private static boolean mostlyAllowed(int one, int other) {
    return (one + other) % 11 != 0;
  }

  private static JobProfile light(int id, int firstSplit, int endSplit) {
    return Profiles.job(id, Profiles.splits(firstSplit, endSplit, BLOCK), LIGHT, 0);
  }

  /**
   * Over parts of one week, with costs and outputs of every size, and one in four with a large
   * table.
   */
  private static List<JobProfile> randomJobs(Random random, int count) {
    return IntStream.range(0, count)
        .mapToObj(
            id -> {
              int first = random.nextInt(4);
              return Profiles.job(
                  id,
                  Profiles.splits(4 * first, 4 * (first + 1 + random.nextInt(4)), BLOCK),
                  new Rates(
                      Math.pow(10, 3 * random.nextDouble() - 2.5),
                      3e-9,
                      Math.pow(10, 3 * random.nextDouble() - 9),
                      0,
                      1e-9),
                  random.nextInt(4) == 0 ? 700L << 20 : 0);
            })
        .toList();
  }
}
