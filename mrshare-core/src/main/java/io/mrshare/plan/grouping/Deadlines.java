package io.mrshare.plan.grouping;

import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Prediction;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;

/**
 * The cap on slowdown. As in Quincy (Isard et al.), jobs that run together are taken to share the
 * cores equally: while one does its work, each other does as much, or all of its own. Without
 * MRShare the others are the round's jobs. For a group they are the jobs outside it, cautiously
 * taken as unmerged. A job's own deadline tightens the cap, though never below its time without
 * MRShare.
 */
final class Deadlines {
  private final int cores;
  private final double[] costs;
  private final double[] sortedCosts;
  private final double[] sums;
  private final double[] deadlines;

  Deadlines(List<JobProfile> jobs, List<Prediction> asTheyAre, int cores, Limits limits) {
    this.cores = cores;
    costs = asTheyAre.stream().mapToDouble(Prediction::cost).toArray();
    sortedCosts = Arrays.stream(costs).sorted().toArray();
    sums = new double[costs.length + 1];
    for (int i = 0; i < costs.length; i++) {
      sums[i + 1] = sums[i] + sortedCosts[i];
    }
    deadlines = new double[costs.length];
    for (int job = 0; job < costs.length; job++) {
      double unmerged = Math.max(asTheyAre.get(job).seconds(), doneMeanwhile(costs[job]) / cores);
      deadlines[job] =
          Math.min(
              limits.slowdown() * unmerged + limits.graceSeconds(),
              Math.max(unmerged, jobs.get(job).dueSeconds()));
    }
  }

  /** The latest that a job may end, in seconds from the round's start. */
  double of(int job) {
    return deadlines[job];
  }

  int quickest(BitSet jobs) {
    return jobs.stream().boxed().min(Comparator.comparingDouble(this::of)).orElseThrow();
  }

  boolean metBy(Candidate group) {
    double work = group.cost() + doneMeanwhile(group.cost());
    double deadline = Double.POSITIVE_INFINITY;
    for (int job = group.first(); job >= 0; job = group.jobs.nextSetBit(job + 1)) {
      work -= Math.min(costs[job], group.cost());
      deadline = Math.min(deadline, deadlines[job]);
    }
    return Math.max(group.prediction.seconds(), work / cores) <= deadline;
  }

  private double doneMeanwhile(double cost) {
    int found = Arrays.binarySearch(sortedCosts, cost);
    int smaller = found < 0 ? -found - 1 : found;
    return sums[smaller] + cost * (costs.length - smaller);
  }
}
