package io.mrshare.client.run;

import io.mrshare.client.batch.BatchJob;
import io.mrshare.protocol.job.Submission;
import io.mrshare.report.Report;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * A batch's deadlines, the critical path through {@code after}, and when each job is expected to
 * end. A job that has not been planned is taken to last as long as it last did.
 */
final class BatchSchedule {
  /** For the order alone: a job that has never run still lengthens a path. */
  private static final double UNKNOWN_SECONDS = 60;

  private final List<BatchJob> inOrder;
  private final Instant start;
  private final Function<String, Optional<RunRecord.Entry>> last;
  private final Map<String, Instant> deadlines = new HashMap<>();
  private final Map<String, Instant> dues = new HashMap<>();
  private final Map<String, Double> tails = new HashMap<>();

  /** Where a job stands. Times are in seconds from the start. */
  sealed interface Stand {
    /** Its driver has not started. */
    record Waiting() implements Stand {}

    /** {@code planned} is when its {@code members} so far are expected to have ended. */
    record Begun(double start, int members, double planned) implements Stand {}

    record Ended(double end) implements Stand {}

    /** It will not run, or has failed. */
    record Lost() implements Stand {}
  }

  BatchSchedule(
      List<BatchJob> inOrder, Instant start, Function<String, Optional<RunRecord.Entry>> last) {
    this.inOrder = inOrder;
    this.start = start;
    this.last = last;
    for (int i = inOrder.size() - 1; i >= 0; i--) {
      BatchJob job = inOrder.get(i);
      job.bounds().deadlines().stream()
          .map(deadline -> deadline.after(start))
          .min(Comparator.naturalOrder())
          .ifPresent(
              deadline -> {
                deadlines.put(job.name(), deadline);
                dues.merge(job.name(), deadline, BatchSchedule::earlier);
              });
      for (String before : job.after()) {
        tails.merge(before, tail(job.name()) + seconds(job.name()), Math::max);
        latestStart(job.name())
            .ifPresent(latest -> dues.merge(before, latest, BatchSchedule::earlier));
      }
    }
  }

  /** The most urgent first. */
  Comparator<String> urgency() {
    return Comparator.<String, Instant>comparing(job -> latestStart(job).orElse(Instant.MAX))
        .thenComparing(job -> -tail(job));
  }

  /** What the coordinator is told with each of the job's members. */
  Map<String, String> settingsOf(String job) {
    Map<String, String> settings = new HashMap<>();
    Optional.ofNullable(dues.get(job))
        .ifPresent(due -> settings.put(Submission.DUE, String.valueOf(due.toEpochMilli())));
    Optional.ofNullable(tails.get(job))
        .ifPresent(tail -> settings.put(Submission.TAIL, String.valueOf(tail)));
    return settings;
  }

  /** For the jobs that have a deadline. */
  Map<String, Report.Timing> outlook(Function<String, Stand> stands, double now) {
    Map<String, Double> ends = new HashMap<>();
    Set<String> guessed = new HashSet<>();
    for (BatchJob job : deadlines.isEmpty() ? List.<BatchJob>of() : inOrder) {
      Stand stand = stands.apply(job.name());
      Optional<RunRecord.Entry> before = last.apply(job.name());
      if (stand instanceof Stand.Ended ended) {
        ends.put(job.name(), ended.end);
      } else if (stand instanceof Stand.Begun begun) {
        // Only the last run tells of members that the driver has yet to submit.
        double asBefore =
            before
                .filter(entry -> entry.members() > begun.members)
                .map(entry -> begun.start + entry.seconds())
                .orElse(0.0);
        ends.put(job.name(), Math.max(now, Math.max(begun.planned, asBefore)));
      } else if (stand instanceof Stand.Waiting && ends.keySet().containsAll(job.after())) {
        double ready = job.after().stream().mapToDouble(ends::get).max().orElse(now);
        ends.put(
            job.name(), Math.max(now, ready) + before.map(RunRecord.Entry::seconds).orElse(0.0));
        if (before.isEmpty() || job.after().stream().anyMatch(guessed::contains)) {
          guessed.add(job.name());
        }
      }
    }
    Map<String, Report.Timing> timings = new HashMap<>();
    deadlines.forEach(
        (job, deadline) -> {
          Optional<Instant> end =
              Optional.ofNullable(ends.get(job))
                  .map(seconds -> start.plusMillis((long) (seconds * 1000)));
          timings.put(
              job,
              new Report.Timing(
                  text(deadline),
                  end.map(BatchSchedule::text).orElse(null),
                  end.filter(deadline::isBefore).isPresent(),
                  guessed.contains(job)));
        });
    return timings;
  }

  private Optional<Instant> latestStart(String job) {
    return Optional.ofNullable(dues.get(job))
        .map(due -> due.minusMillis((long) (seconds(job) * 1000)));
  }

  /** The longest path behind it. */
  private double tail(String job) {
    return tails.getOrDefault(job, 0.0);
  }

  private double seconds(String job) {
    return last.apply(job).map(RunRecord.Entry::seconds).orElse(UNKNOWN_SECONDS);
  }

  private static Instant earlier(Instant one, Instant other) {
    return one.isBefore(other) ? one : other;
  }

  private static String text(Instant time) {
    return DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(
        time.truncatedTo(java.time.temporal.ChronoUnit.SECONDS).atZone(ZoneId.systemDefault()));
  }
}
