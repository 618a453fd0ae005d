package io.mrshare.plan.grouping;

import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Load;
import io.mrshare.plan.cost.Prediction;
import io.mrshare.plan.cost.Work;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;

/** Makes the possible groups of one round, with their costs, and checks them against the limits. */
final class Candidates {
  final Deadlines deadlines;

  /** The sets of jobs that chains of shared splits link. No group reaches across two. */
  final List<BitSet> families = new ArrayList<>();

  private final CostModel model;
  private final Limits limits;
  private final Overlaps overlaps;
  private final List<Candidate> singles = new ArrayList<>();
  private long priced;

  Candidates(
      List<JobProfile> jobs,
      CostModel model,
      Limits limits,
      BiPredicate<Integer, Integer> mayMerge) {
    this.model = model;
    this.limits = limits;
    overlaps = new Overlaps(jobs);
    List<Prediction> asTheyAre = jobs.stream().map(model::asItIs).toList();
    deadlines = new Deadlines(jobs, asTheyAre, model.capacity().cores(), limits);
    for (JobProfile job : jobs) {
      BitSet only = new BitSet();
      only.set(job.id());
      Work work = Work.merged(List.of(job));
      Load load = new Load(work.memberBytes(), job.splits().size(), work.shuffleBytes());

      singles.add(
          new Candidate(
              only,
              overlaps.piecesOf(job.id()),
              new BitSet(),
              load,
              work,
              model.predict(List.of(job))));
    }
    BitSet left = new BitSet();
    left.set(0, jobs.size());
    while (!left.isEmpty()) {
      BitSet family = overlaps.linkedToFirst(left);
      left.andNot(family);
      families.add(family);
      noteConflicts(family.stream().toArray(), mayMerge);
    }
  }

  private void noteConflicts(int[] family, BiPredicate<Integer, Integer> mayMerge) {
    for (int i = 0; i < family.length; i++) {
      for (int j = 0; j < i; j++) {
        if (!mayMerge.test(family[j], family[i])) {
          single(family[i]).excluded.set(family[j]);
          single(family[j]).excluded.set(family[i]);
        }
      }
    }
  }

  int jobs() {
    return singles.size();
  }

  Candidate single(int job) {
    return singles.get(job);
  }

  Candidate of(IntStream jobs) {
    return jobs.mapToObj(this::single).reduce(this::join).orElseThrow();
  }

  Candidate join(Candidate left, Candidate right) {
    priced++;
    BitSet common = (BitSet) left.pieces.clone();
    common.and(right.pieces);
    Work work = left.work.plus(right.work);
    Load load = overlaps.joined(left.load, right.load, common, work.sentBytes());
    return new Candidate(
        union(left.jobs, right.jobs),
        union(left.pieces, right.pieces),
        union(left.excluded, right.excluded),
        load,
        work,
        model.merged(load, work));
  }

  /**
   * How many groups have been made. A search is bounded by this and not by time, so that plans
   * repeat.
   */
  long priced() {
    return priced;
  }

  /**
   * Whether two groups share a scan, and neither a rule nor the number of members keeps them apart.
   */
  boolean mayJoin(Candidate left, Candidate right) {
    return left.size() + right.size() <= limits.members()
        && left.overlaps(right)
        && !left.excluded.intersects(right.jobs);
  }

  boolean isAllowed(Candidate group) {
    return breach(group).isEmpty();
  }

  /** A job alone is always allowed. */
  Optional<Obstacle.Kind> breach(Candidate group) {
    if (group.size() == 1) {
      return Optional.empty();
    } else if (group.excluded.intersects(group.jobs)) {
      return Optional.of(Obstacle.Kind.RULES);
    } else if (group.size() > limits.members()) {
      return Optional.of(Obstacle.Kind.MEMBERS);
    } else if (!group.prediction.fitsMemory()) {
      return Optional.of(Obstacle.Kind.MEMORY);
    } else if ((long) group.load.maps() * group.prediction.reduceTasks() > limits.shuffleWidth()) {
      return Optional.of(Obstacle.Kind.SHUFFLE_WIDTH);
    } else if (!deadlines.metBy(group)) {
      return Optional.of(Obstacle.Kind.SLOWDOWN);
    }
    return overlaps.linkedToFirst(group.jobs).equals(group.jobs)
        ? Optional.empty()
        : Optional.of(Obstacle.Kind.SHARING);
  }

  private static BitSet union(BitSet left, BitSet right) {
    BitSet both = (BitSet) left.clone();
    both.or(right);
    return both;
  }
}
