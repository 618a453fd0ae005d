package io.mrshare.plan;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/**
 * Groups the members of a round. Jobs with the same input go through {@link MultiSplitJobs}. Groups
 * that have splits in common are then joined, best saving first, while the cost model gains by it.
 *
 * <p>Two jobs over Monday and one over the whole week: {mon1, mon2} {week}, then {mon1, mon2,
 * week}.
 */
public final class Planner {
  private final CostModel model;
  private final int maxGroup;
  private final BiPredicate<JobProfile, JobProfile> mayMerge;

  public Planner(CostModel model, int maxGroup, BiPredicate<JobProfile, JobProfile> mayMerge) {
    this.model = model;
    this.maxGroup = maxGroup;
    this.mayMerge = mayMerge;
  }

  /** Every job in exactly one group; groups and their jobs in order of id. */
  public List<List<JobProfile>> plan(List<JobProfile> jobs) {
    List<Candidate> groups = new ArrayList<>();
    for (List<JobProfile> sameInput : byInput(jobs)) {
      MultiSplitJobs.groups(sameInput, model, maxGroup)
          .forEach(group -> groups.add(new Candidate(group)));
    }
    return joinOverlapping(groups).stream()
        .map(group -> group.jobs.stream().sorted(Comparator.comparingInt(JobProfile::id)).toList())
        .sorted(Comparator.comparingInt(group -> group.get(0).id()))
        .toList();
  }

  /** Sets of jobs that have the same splits and may all be merged with each other. */
  private List<List<JobProfile>> byInput(List<JobProfile> jobs) {
    Map<Set<String>, List<List<JobProfile>>> bins = new LinkedHashMap<>();
    for (JobProfile job : jobs) {
      List<List<JobProfile>> sameInput =
          bins.computeIfAbsent(job.splits().keySet(), splits -> new ArrayList<>());
      sameInput.stream()
          .filter(bin -> !job.splits().isEmpty() && compatible(bin, List.of(job)))
          .findFirst()
          .ifPresentOrElse(bin -> bin.add(job), () -> sameInput.add(new ArrayList<>(List.of(job))));
    }
    return bins.values().stream().flatMap(List::stream).toList();
  }

  private Set<Candidate> joinOverlapping(List<Candidate> start) {
    Set<Candidate> live = new LinkedHashSet<>();
    PriorityQueue<Join> joins =
        new PriorityQueue<>(Comparator.comparingDouble(Join::saving).reversed());
    start.forEach(group -> offer(group, live, joins));
    while (!joins.isEmpty()) {
      Join best = joins.remove();
      if (live.contains(best.left) && live.contains(best.right)) {
        live.remove(best.left);
        live.remove(best.right);
        offer(
            new Candidate(
                Stream.concat(best.left.jobs.stream(), best.right.jobs.stream()).toList()),
            live,
            joins);
      }
    }
    return live;
  }

  private void offer(Candidate group, Set<Candidate> live, Queue<Join> joins) {
    for (Candidate other : live) {
      if (group.jobs.size() + other.jobs.size() <= maxGroup) {
        double saving = saving(group, other);
        if (saving > 0 && compatible(group.jobs, other.jobs)) {
          joins.add(new Join(other, group, saving));
        }
      }
    }
    live.add(group);
  }

  /** Nothing for groups without a common split: only shared input is worth tying jobs together. */
  private double saving(Candidate left, Candidate right) {
    long commonBytes = 0;
    int commonMaps = 0;
    for (Map.Entry<String, Long> split : left.splits.entrySet()) {
      if (right.splits.containsKey(split.getKey())) {
        commonBytes += split.getValue();
        commonMaps++;
      }
    }
    Load joined =
        new Load(
            left.load.inputBytes() + right.load.inputBytes() - commonBytes,
            left.load.maps() + right.load.maps() - commonMaps,
            left.load.shuffleBytes() + right.load.shuffleBytes());
    return commonMaps == 0
        ? 0
        : model.seconds(left.load) + model.seconds(right.load) - model.seconds(joined);
  }

  private boolean compatible(List<JobProfile> left, List<JobProfile> right) {
    return left.stream()
        .allMatch(one -> right.stream().allMatch(other -> mayMerge.test(one, other)));
  }

  private record Join(Candidate left, Candidate right, double saving) {}

  private static final class Candidate {
    final List<JobProfile> jobs;
    final Map<String, Long> splits = new HashMap<>();
    final Load load;

    Candidate(List<JobProfile> jobs) {
      this.jobs = jobs;
      jobs.forEach(job -> splits.putAll(job.splits()));
      load = Load.of(jobs);
    }
  }
}
