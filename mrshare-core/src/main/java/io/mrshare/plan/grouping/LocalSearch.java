package io.mrshare.plan.grouping;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;

/**
 * Improves a grouping under the full model. It breaks up the groups that breach a limit, and then
 * joins groups, moves jobs, and spreads a group over the others, for as long as the cost falls.
 *
 * <p>Two jobs over Monday and one over the whole week: {mon1, mon2} {week}, then {mon1, mon2,
 * week}.
 */
final class LocalSearch {
  private static final double NOISE = 1e-6;

  /** After joining, the groups that may be priced for each job of the round. */
  private static final int EFFORT_PER_JOB = 400;

  /** And for all of them. */
  private static final int EFFORT = 50_000;

  private final Candidates candidates;
  private List<Candidate> groups = new ArrayList<>();

  private LocalSearch(Candidates candidates) {
    this.candidates = candidates;
  }

  static List<Candidate> improve(List<Candidate> start, Candidates candidates) {
    LocalSearch search = new LocalSearch(candidates);
    start.forEach(search::addAllowedParts);
    search.joinGroups();
    long end =
        candidates.priced()
            + (long) Math.min(EFFORT_PER_JOB, EFFORT / candidates.jobs())
                * start.stream().mapToInt(Candidate::size).sum();
    for (double before = Double.POSITIVE_INFINITY;
        cost(search.groups) < before - NOISE && candidates.priced() < end; ) {
      before = cost(search.groups);
      search.spreadGroups(end);
      search.moveJobs(end);
      search.joinGroups();
    }
    return search.groups;
  }

  /** Jobs that can wait about equally long stay together. */
  private void addAllowedParts(Candidate group) {
    if (candidates.isAllowed(group)) {
      groups.add(group);
      return;
    }
    List<Candidate> parts = new ArrayList<>();
    group.jobs.stream()
        .boxed()
        .sorted(Comparator.comparingDouble(candidates.deadlines::of))
        .forEach(job -> place(job, parts));
    groups.addAll(parts);
  }

  /** Best saving first. */
  private void joinGroups() {
    Set<Candidate> live = new LinkedHashSet<>();
    PriorityQueue<Join> joins =
        new PriorityQueue<>(Comparator.comparingDouble(Join::saving).reversed());
    groups.forEach(group -> offer(group, live, joins));
    while (!joins.isEmpty()) {
      Join best = joins.remove();
      if (live.contains(best.left) && live.contains(best.right)) {
        live.remove(best.left);
        live.remove(best.right);
        offer(candidates.join(best.left, best.right), live, joins);
      }
    }
    groups = new ArrayList<>(live);
  }

  private void offer(Candidate group, Set<Candidate> live, Queue<Join> joins) {
    for (Candidate other : live) {
      if (candidates.mayJoin(other, group)) {
        Candidate joined = candidates.join(other, group);
        double saving = other.cost() + group.cost() - joined.cost();
        if (saving > NOISE && candidates.isAllowed(joined)) {
          joins.add(new Join(other, group, saving));
        }
      }
    }
    live.add(group);
  }

  /** A group's start-up is saved only when its last job has left, which single moves never see. */
  private void spreadGroups(long end) {
    for (Candidate group :
        groups.stream().sorted(Comparator.comparingInt(Candidate::size)).toList()) {
      List<Candidate> trial = new ArrayList<>(groups);
      if (candidates.priced() < end && trial.remove(group)) {
        group.jobs.stream().forEach(job -> place(job, trial));
        keepIfBetter(trial);
      }
    }
  }

  private void moveJobs(long end) {
    for (int job : groups.stream().flatMapToInt(group -> group.jobs.stream()).toArray()) {
      Candidate home =
          groups.stream().filter(group -> group.jobs.get(job)).findFirst().orElseThrow();
      if (home.size() > 1 && candidates.priced() < end) {
        Candidate rest = candidates.of(home.jobs.stream().filter(other -> other != job));
        if (candidates.isAllowed(rest)) {
          List<Candidate> trial = new ArrayList<>(groups);
          trial.remove(home);
          place(job, trial);
          trial.add(rest);
          keepIfBetter(trial);
        }
      }
    }
  }

  /** Puts a job where it adds least: in one of the groups, or alone. */
  private void place(int job, List<Candidate> into) {
    Candidate single = candidates.single(job);
    Candidate best = single;
    int at = -1;
    double least = single.cost();
    for (int i = 0; i < into.size(); i++) {
      if (candidates.mayJoin(into.get(i), single)) {
        Candidate joined = candidates.join(into.get(i), single);
        double added = joined.cost() - into.get(i).cost();
        if (added < least - NOISE && candidates.isAllowed(joined)) {
          best = joined;
          at = i;
          least = added;
        }
      }
    }
    if (at < 0) {
      into.add(best);
    } else {
      into.set(at, best);
    }
  }

  private void keepIfBetter(List<Candidate> trial) {
    if (cost(trial) < cost(groups) - NOISE) {
      groups = trial;
    }
  }

  private static double cost(List<Candidate> groups) {
    double sum = 0;
    for (Candidate group : groups) {
      sum += group.cost();
    }
    return sum;
  }

  private record Join(Candidate left, Candidate right, double saving) {}
}
