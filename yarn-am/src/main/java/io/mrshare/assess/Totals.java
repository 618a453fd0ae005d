package io.mrshare.assess;

import io.mrshare.report.Report;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Adds up the rounds of an assessment, in memory that does not grow with them. */
final class Totals {
  private static final int SHOWN = 10;
  private static final int MOST_REASONS = 10_000;

  long unsuccessful;
  long skipped;
  private final Map<String, Assessment.Obstacle> obstacles = new HashMap<>();
  private List<Assessment.Group> largest = List.of();
  private long lastGroup;
  private long jobs;
  private long merged;
  private long groups;
  private long onWorkers;
  private long asTheyAre;
  private long inputBytes;
  private long predictedInputBytes;
  private double seconds;
  private double predictedSeconds;

  void addTime(double recorded, double predicted) {
    seconds += recorded;
    predictedSeconds += predicted;
  }

  /** Returns the lines of its jobs. */
  List<Assessment.Job> add(PastRound.Group group) {
    long number = ++lastGroup;
    int size = group.jobs().size();
    PastJob first = group.jobs().get(0);
    jobs += size;
    onWorkers += group.onWorker() ? size : 0;
    asTheyAre += group.isUnchanged() ? 1 : 0;
    inputBytes += group.jobs().stream().mapToLong(PastJob::inputBytes).sum();
    predictedInputBytes += size == 1 ? first.inputBytes() : group.prediction().load().inputBytes();
    if (size > 1) {
      merged += size;
      groups++;
      largest =
          Stream.concat(
                  largest.stream(),
                  Stream.of(
                      new Assessment.Group(
                          number,
                          group.jobs().stream().map(PastJob::id).toList(),
                          first.inputs().stream().findFirst().orElse(""),
                          group.onWorker())))
              .sorted(Comparator.comparingInt(one -> -one.jobs().size()))
              .limit(SHOWN)
              .toList();
    }
    // Reasons that differ only in a path are one.
    group
        .obstacle()
        .map(reason -> reason.replaceAll("\\S*/[^\\s,]*", "a folder"))
        .filter(reason -> obstacles.size() < MOST_REASONS || obstacles.containsKey(reason))
        .ifPresent(
            reason ->
                obstacles.merge(
                    reason,
                    new Assessment.Obstacle(reason, size, first.id()),
                    (known, next) ->
                        new Assessment.Obstacle(reason, known.jobs() + size, known.example())));
    return group.jobs().stream()
        .map(
            job ->
                new Assessment.Job(
                    job.id(),
                    job.name(),
                    number,
                    size > 1,
                    group.onWorker(),
                    group.obstacle().orElse("")))
        .toList();
  }

  Assessment result(int nodes, int cores, Duration window) {
    return new Assessment(
        Assessment.VERSION,
        jobs,
        unsuccessful,
        skipped,
        nodes,
        cores,
        Report.seconds(window),
        merged,
        groups,
        onWorkers,
        asTheyAre,
        inputBytes,
        predictedInputBytes,
        seconds,
        predictedSeconds,
        obstacles.values().stream()
            .sorted(
                Comparator.comparingLong((Assessment.Obstacle one) -> -one.jobs())
                    .thenComparing(Assessment.Obstacle::reason))
            .limit(SHOWN)
            .toList(),
        largest);
  }
}
