package io.mrshare.assess;

import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Prediction;
import io.mrshare.plan.cost.Shape;
import io.mrshare.plan.grouping.Obstacle;
import io.mrshare.plan.grouping.Planner;
import io.mrshare.settings.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;

/** Jobs that are taken to have been submitted together, and what the planner makes of them. */
final class PastRound {
  /** These bound the planner's time and memory. */
  private static final int MOST_JOBS = 500;

  private static final long MOST_MAPS = 500_000;

  private final List<PastJob> jobs = new ArrayList<>();
  private long maps;

  /**
   * Jobs that would have run as one.
   *
   * @param obstacle what has kept it from another group, from merging at all or from a worker
   */
  record Group(List<PastJob> jobs, Prediction prediction, Optional<String> obstacle) {
    boolean onWorker() {
      return prediction.shape().kind() == Shape.Kind.ONE_JVM;
    }

    /** Then it is taken to last as long as it did. */
    boolean isUnchanged() {
      return prediction.shape().equals(Shape.AS_IT_IS);
    }
  }

  private record Span(double start, double end) {}

  boolean takes(PastJob job, Duration window) {
    return jobs.isEmpty()
        || (jobs.size() < MOST_JOBS
            && maps + job.maps() <= MOST_MAPS
            && Math.abs(job.submitted() - jobs.get(0).submitted()) <= window.toMillis());
  }

  void add(PastJob job) {
    jobs.add(job);
    maps += job.maps();
  }

  List<Group> plan(CostModel model, Configuration site) {
    List<JobProfile> profiles =
        IntStream.range(0, jobs.size()).mapToObj(i -> jobs.get(i).profile(i)).toList();
    return new Planner(
            profiles,
            model,
            Settings.limits(site),
            (one, other) -> jobs.get(one).compatibility().allows(jobs.get(other).compatibility()))
        .plan(Settings.planner(site)).stream()
            .map(
                group ->
                    new Group(
                        group.jobs().stream().map(jobs::get).toList(),
                        group.prediction(),
                        obstacle(group)))
            .toList();
  }

  /** For how many seconds any of its jobs was under way. */
  double busySeconds() {
    return covered(jobs.stream().map(PastRound::spanOf));
  }

  /**
   * The same with MRShare. Each group starts when its first job did, so jobs gain nothing from
   * merely being in one round, and together they take no less than the cluster's cores allow.
   */
  static double busySeconds(List<Group> groups, int cores) {
    double work =
        groups.stream()
            .mapToDouble(
                group ->
                    group.isUnchanged() ? group.jobs.get(0).cpuSeconds() : group.prediction.cost())
            .sum();
    return Math.max(
        groups.stream().allMatch(Group::isUnchanged) ? 0 : work / cores,
        covered(groups.stream().map(PastRound::spanOf)));
  }

  private Optional<String> obstacle(Planner.Group group) {
    PastJob first = jobs.get(group.jobs().get(0));
    return first
        .refusal()
        .or(
            () ->
                group
                    .obstacle()
                    .filter(obstacle -> obstacle.kind() == Obstacle.Kind.RULES)
                    .flatMap(
                        obstacle ->
                            jobs.get(obstacle.own())
                                .compatibility()
                                .difference(jobs.get(obstacle.other()).compatibility()))
                    .map(conflict -> "another job reads its input, but " + conflict))
        .or(
            () ->
                group.jobs().stream()
                    .flatMap(job -> jobs.get(job).workerObstacle().stream())
                    .findFirst()
                    .map(why -> "it cannot run on a worker, as " + why));
  }

  private static Span spanOf(PastJob job) {
    return new Span(job.submitted() / 1000.0, job.finished() / 1000.0);
  }

  private static Span spanOf(Group group) {
    double start = group.jobs.stream().mapToLong(PastJob::submitted).min().orElseThrow() / 1000.0;
    return group.isUnchanged()
        ? spanOf(group.jobs.get(0))
        : new Span(start, start + group.prediction.seconds());
  }

  private static double covered(Stream<Span> spans) {
    double seconds = 0;
    double reached = 0;
    for (Span span : spans.sorted(Comparator.comparingDouble(Span::start)).toList()) {
      seconds += Math.max(0, span.end - Math.max(reached, span.start));
      reached = Math.max(reached, span.end);
    }
    return seconds;
  }
}
