package io.mrshare.plan.grouping;

import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Prediction;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiPredicate;

/** Groups the members of one round. Jobs are known by their ids, which are their positions. */
public final class Planner {
  private final List<JobProfile> jobs;
  private final CostModel model;
  private final Limits limits;
  private final Candidates candidates;

  /**
   * Jobs that are to run as one.
   *
   * @param obstacle absent if no other group has any of its splits
   */
  public record Group(List<Integer> jobs, Prediction prediction, Optional<Obstacle> obstacle) {}

  public Planner(
      List<JobProfile> jobs,
      CostModel model,
      Limits limits,
      BiPredicate<Integer, Integer> mayMerge) {
    this.jobs = jobs;
    this.model = model;
    this.limits = limits;
    candidates = new Candidates(jobs, model, limits, mayMerge);
  }

  /**
   * Every job in exactly one group. Groups with a job that cannot wait long come first, and of the
   * others large scans last, since they gain most from jobs that are still to come.
   */
  public List<Group> plan(Strategy strategy) {
    List<Candidate> groups = new ArrayList<>();
    for (BitSet family : candidates.families) {
      List<Candidate> singles = family.stream().mapToObj(candidates::single).toList();
      groups.addAll(
          switch (strategy) {
            case NONE -> singles;
            case GREEDY -> everythingTogether(singles);
            case MRSHARE -> multiSplitJobs(singles);
            case AUTO ->
                singles.size() <= Regrouping.MAX_BLOCKS
                    ? Regrouping.best(singles, candidates)
                    : LocalSearch.improve(multiSplitJobs(singles), candidates);
          });
    }
    return groups.stream()
        .sorted(
            Comparator.comparingInt(this::patience)
                .thenComparingInt(Planner::size)
                .thenComparingInt(Candidate::first))
        .map(
            group ->
                new Group(
                    group.jobs.stream().boxed().toList(),
                    group.prediction,
                    obstacle(group, groups)))
        .toList();
  }

  /** What these jobs would cost as one group; nothing if a rule or a limit forbids it. */
  public OptionalDouble cost(List<Integer> ids) {
    Candidate group = candidates.of(ids.stream().mapToInt(Integer::intValue));
    return candidates.isAllowed(group) ? OptionalDouble.of(group.cost()) : OptionalDouble.empty();
  }

  /** Whether another job has any of its splits, and may be merged with it. */
  public boolean hasPartner(int job) {
    return jobs.stream()
        .anyMatch(
            other ->
                other.id() != job
                    && candidates.mayJoin(candidates.single(job), candidates.single(other.id())));
  }

  /**
   * In steps of a factor of two from half a minute, so that small differences do not change the
   * order.
   */
  private int patience(Candidate group) {
    return Math.max(
        0,
        Math.getExponent(candidates.deadlines.of(candidates.deadlines.quickest(group.jobs)) / 15));
  }

  /** In such steps too, from 64 MB. */
  private static int size(Candidate group) {
    return Long.SIZE - Long.numberOfLeadingZeros(group.prediction.load().inputBytes() >> 26);
  }

  private List<Candidate> everythingTogether(List<Candidate> singles) {
    List<Candidate> groups = new ArrayList<>();
    for (Candidate single : singles) {
      Candidate grown = single;
      for (Iterator<Candidate> earlier = groups.iterator(); earlier.hasNext(); ) {
        Candidate other = earlier.next();
        if (candidates.mayJoin(other, grown)) {
          grown = candidates.join(other, grown);
          earlier.remove();
        }
      }
      groups.add(grown);
    }
    return groups;
  }

  /** For each set of jobs that have the same splits and may all be merged with each other. */
  private List<Candidate> multiSplitJobs(List<Candidate> singles) {
    Map<BitSet, List<BitSet>> bins = new LinkedHashMap<>();
    for (Candidate single : singles) {
      List<BitSet> sameInput = bins.computeIfAbsent(single.pieces, pieces -> new ArrayList<>());
      sameInput.stream()
          .filter(bin -> !bin.intersects(single.excluded))
          .findFirst()
          .ifPresentOrElse(
              bin -> bin.or(single.jobs), () -> sameInput.add((BitSet) single.jobs.clone()));
    }
    return bins.values().stream()
        .flatMap(List::stream)
        .flatMap(
            bin ->
                MultiSplitJobs.groups(
                    bin.stream().mapToObj(jobs::get).toList(), model.io(), limits.members())
                    .stream())
        .map(group -> candidates.of(group.stream().mapToInt(JobProfile::id)))
        .toList();
  }

  /**
   * A limit says more than a rule does, since the user can change it. Then the largest group does.
   */
  private Optional<Obstacle> obstacle(Candidate group, List<Candidate> all) {
    return all.stream()
        .filter(other -> !other.equals(group) && other.overlaps(group))
        .min(
            Comparator.comparing((Candidate other) -> group.excluded.intersects(other.jobs))
                .thenComparingInt(other -> -other.jobs.cardinality()))
        .map(
            other -> {
              Candidate joined = candidates.join(group, other);
              int theirs =
                  other.jobs.stream().filter(group.excluded::get).findFirst().orElse(other.first());
              int ours =
                  group.jobs.stream()
                      .filter(candidates.single(theirs).excluded::get)
                      .findFirst()
                      .orElse(group.first());
              return new Obstacle(
                  candidates.breach(joined).orElse(Obstacle.Kind.COST),
                  ours,
                  theirs,
                  candidates.deadlines.quickest(joined.jobs));
            });
  }
}
