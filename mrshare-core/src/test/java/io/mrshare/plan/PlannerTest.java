package io.mrshare.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PlannerTest {
  private static final long GB = 1L << 30;

  /** The paper's model: no start-up. */
  private static final CostModel PAPER = new CostModel(Machine.withStartUp(0, 0));

  private static final CostModel YARN = new CostModel(Machine.withStartUp(12, 3));

  @Test
  void costsFollowThePapersEquations() {
    CostModel model = new CostModel(new Machine(1, 2, 5, 100, 10, 1000, 7));
    // 30 spills a map take two passes, and so do 20 maps.
    Load load = new Load(4000, 20, 60_000);

    assertThat(model.passes(load)).isEqualTo(4);
    assertThat(model.seconds(load))
        .isEqualTo(4000 + 2 * 2 * 60_000 * 4 + 5 * 60_000 + 1000 + 7 * 20);
  }

  @Property(tries = 300, seed = "1")
  void splitJobsIsOptimalForTheRelaxedProblem(@ForAll long seed) {
    Random random = new Random(seed);
    List<JobProfile> jobs = randomJobs(random, 1 + random.nextInt(7));
    CostModel model = random.nextBoolean() ? PAPER : YARN;
    double best =
        partitions(jobs).stream()
            .mapToDouble(groups -> relaxedSavings(groups, jobs, model))
            .max()
            .orElseThrow();

    assertThat(relaxedSavings(new SplitJobs(jobs, model, jobs.size()).groups(), jobs, model))
        .isCloseTo(best, within(1e-6));
  }

  @Property(tries = 200, seed = "2")
  void multiSplitJobsIsNoWorseThanSplitJobsOrThanNotMerging(@ForAll long seed) {
    Random random = new Random(seed);
    List<JobProfile> jobs = randomJobs(random, 1 + random.nextInt(30));
    int maxGroup = 1 + random.nextInt(30);

    List<List<JobProfile>> groups = MultiSplitJobs.groups(jobs, PAPER, maxGroup);

    assertThat(groups.stream().flatMap(List::stream)).containsExactlyInAnyOrderElementsOf(jobs);
    assertThat(groups).allMatch(group -> group.size() <= maxGroup);
    assertThat(cost(groups, PAPER))
        .isLessThanOrEqualTo(cost(new SplitJobs(jobs, PAPER, maxGroup).groups(), PAPER) + 1e-6)
        .isLessThanOrEqualTo(cost(jobs.stream().map(List::of).toList(), PAPER) + 1e-6);
  }

  @Test
  void mergingEverythingCanLose() {
    // Each heavy job's map output just fits the sort buffer. Together they need another pass.
    List<JobProfile> jobs =
        IntStream.range(0, 8).mapToObj(id -> job(id, id < 4 ? 0.01 : 3, 32 << 20, 0, 10)).toList();

    List<List<JobProfile>> planned = new Planner(PAPER, 100, (one, other) -> true).plan(jobs);

    assertThat(cost(List.of(jobs), PAPER))
        .isGreaterThan(cost(jobs.stream().map(List::of).toList(), PAPER));
    assertThat(cost(planned, PAPER)).isLessThan(cost(jobs.stream().map(List::of).toList(), PAPER));
    assertThat(planned).hasSizeBetween(2, 7);
    assertThat(new Planner(YARN, 100, (one, other) -> true).plan(jobs))
        .as("with start-up it pays")
        .hasSize(1);
  }

  @Test
  void overlappingInputsJoinUnlessARuleObjects() {
    List<JobProfile> jobs =
        List.of(
            job(0, 0.1, GB, 0, 1),
            job(1, 0.1, GB, 0, 7),
            job(2, 0.1, GB, 6, 7),
            job(3, 0.1, GB, 7, 9),
            job(4, 0.1, GB, 0, 1),
            job(5, 0, GB, 0, 0),
            job(6, 0, GB, 0, 0));

    List<List<JobProfile>> groups =
        new Planner(YARN, 100, (one, other) -> one.id() != 4 && other.id() != 4).plan(jobs);

    assertThat(groups.stream().map(group -> group.stream().map(JobProfile::id).toList()))
        .containsExactly(List.of(0, 1, 2), List.of(3), List.of(4), List.of(5), List.of(6));
  }

  @Test
  void reduceTasksFollowTheDataAndNotThePartitions() {
    assertThat(ReducerPacking.assign(new double[] {1, 1, 1, 0}, 100, 1)).containsOnly(0);
    assertThat(ReducerPacking.assign(new double[] {10, 150, 10, 10}, 100, 1))
        .containsExactly(1, 0, 1, 1);
    assertThat(ReducerPacking.assign(new double[] {0, 900, 0}, 100, 1))
        .containsExactlyInAnyOrder(0, 1, 2);
    assertThat(ReducerPacking.assign(new double[0], 100, 1)).isEmpty();
  }

  /**
   * Equations 13 and 14, written out again so that the search does not lean on the code under test.
   */
  private static double relaxedSavings(
      List<List<JobProfile>> groups, List<JobProfile> all, CostModel model) {
    double savings = 0;
    for (List<JobProfile> group : groups.stream().filter(group -> group.size() > 1).toList()) {
      double constituent = group.stream().mapToDouble(JobProfile::outputRatio).max().orElseThrow();
      int worstPasses =
          model.passes(
              Load.of(all.stream().filter(job -> job.outputRatio() <= constituent).toList()));
      savings += (group.size() - 1) * model.sharedSeconds(Load.of(group));
      for (JobProfile job : group) {
        Load own = Load.of(List.of(job));
        savings -=
            2
                * model.machine().localSecondsPerByte()
                * own.shuffleBytes()
                * (worstPasses - model.passes(own));
      }
    }
    return savings;
  }

  private static List<List<List<JobProfile>>> partitions(List<JobProfile> jobs) {
    if (jobs.isEmpty()) {
      return List.of(List.of());
    }
    List<List<List<JobProfile>>> all = new ArrayList<>();
    for (List<List<JobProfile>> rest : partitions(jobs.subList(1, jobs.size()))) {
      for (int i = 0; i <= rest.size(); i++) {
        List<List<JobProfile>> groups = new ArrayList<>(rest);
        List<JobProfile> joined = new ArrayList<>(i < rest.size() ? groups.remove(i) : List.of());
        joined.add(jobs.get(0));
        groups.add(joined);
        all.add(groups);
      }
    }
    return all;
  }

  private static double cost(List<List<JobProfile>> groups, CostModel model) {
    return groups.stream().mapToDouble(group -> model.seconds(Load.of(group))).sum();
  }

  private static List<JobProfile> randomJobs(Random random, int count) {
    return IntStream.range(0, count)
        .mapToObj(id -> job(id, Math.pow(10, 3 * random.nextDouble() - 2), 128 << 20, 0, 8))
        .toList();
  }

  private static JobProfile job(
      int id, double ratio, long splitBytes, int firstSplit, int endSplit) {
    return new JobProfile(
        id,
        IntStream.range(firstSplit, endSplit)
            .boxed()
            .collect(Collectors.toMap(split -> "split" + split, split -> splitBytes)),
        ratio);
  }
}
