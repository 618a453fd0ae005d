package io.mrshare.plan.grouping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.mrshare.plan.cost.IoModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Load;
import io.mrshare.plan.cost.Machine;
import io.mrshare.plan.cost.Rates;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PaperAlgorithmsTest {

  /** The paper's model: no start-up. */
  private static final IoModel PAPER = new IoModel(Machine.withStartUp(0, 0));

  private static final IoModel YARN = new IoModel(Machine.withStartUp(12, 3));

  @Test
  void costsFollowThePapersEquations() {
    IoModel model = new IoModel(new Machine(1, 2, 5, 100, 10, 1000, 7));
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
    IoModel model = random.nextBoolean() ? PAPER : YARN;
    double best =
        Profiles.partitions(jobs).stream()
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

    List<List<JobProfile>> planned = MultiSplitJobs.groups(jobs, PAPER, 100);

    assertThat(cost(List.of(jobs), PAPER))
        .isGreaterThan(cost(jobs.stream().map(List::of).toList(), PAPER));
    assertThat(cost(planned, PAPER)).isLessThan(cost(jobs.stream().map(List::of).toList(), PAPER));
    assertThat(planned).hasSizeBetween(2, 7);
    assertThat(MultiSplitJobs.groups(jobs, YARN, 100)).as("with start-up it pays").hasSize(1);
  }

  /**
   * Equations 13 and 14, written out again so that the search does not lean on the code under test.
   */
  private static double relaxedSavings(
      List<List<JobProfile>> groups, List<JobProfile> all, IoModel model) {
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

  private static double cost(List<List<JobProfile>> groups, IoModel model) {
    return groups.stream().mapToDouble(group -> model.seconds(Load.of(group))).sum();
  }

  private static List<JobProfile> randomJobs(Random random, int count) {
    return IntStream.range(0, count)
        .mapToObj(id -> job(id, Math.pow(10, 3 * random.nextDouble() - 2), 128 << 20, 0, 8))
        .toList();
  }

  private static JobProfile job(
      int id, double ratio, long splitBytes, int firstSplit, int endSplit) {
    return Profiles.job(
        id, Profiles.splits(firstSplit, endSplit, splitBytes), new Rates(ratio, 0, 0, 0, 0), 0);
  }
}
