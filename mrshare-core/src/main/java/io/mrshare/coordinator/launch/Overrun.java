package io.mrshare.coordinator.launch;

import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.report.Words;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.apache.hadoop.mapreduce.JobStatus;

/** Notices a group that would end sooner as an application than on its worker. Not thread-safe. */
final class Overrun {
  /** An application's tasks are smaller than a worker, and may find room where that does not. */
  private static final double ROOM_SECONDS = 60;

  /** How much sooner, since moving loses what has been done. */
  private static final double MARGIN = 1.5;

  private static final double LEAST_PROGRESS = 0.01;

  private final GroupEstimate estimate;
  private final LongSupplier nanos;
  private final long asked;
  private long began;
  private long mapped;

  Overrun(GroupEstimate estimate, LongSupplier nanos) {
    this.estimate = estimate;
    this.nanos = nanos;
    asked = nanos.getAsLong();
    began = asked;
    mapped = asked;
  }

  /** It is asked again and again. The group's helpers share what is left. */
  Optional<String> reason(JobProgress progress, int helpers) {
    long now = nanos.getAsLong();
    if (progress.state() == JobStatus.State.PREP) {
      began = now;
      mapped = now;
      return Optional.of("there was no room for a worker")
          .filter(text -> (now - asked) / 1e9 > ROOM_SECONDS);
    }
    boolean mapping = progress.maps() < 1;
    mapped = mapping ? now : mapped;
    double done = Math.max(LEAST_PROGRESS, mapping ? progress.maps() : progress.reduces());
    double inPhase = (now - (mapping ? began : mapped)) / 1e9;
    boolean committing =
        !mapping && (progress.reduces() >= 1 || estimate.prediction().reduceTasks() == 0);
    if (committing
        || (now - began) / 1e9 < 2 * estimate.prediction().seconds()
        || inPhase < estimate.model().jobStartSeconds()) {
      return Optional.empty();
    }
    double left = inPhase * (1 - done) / done / (1 + helpers);
    double moved =
        estimate
            .model()
            .asApplication(
                estimate.profiles(),
                estimate.shape(),
                mapping ? inPhase / done : (mapped - began) / 1e9,
                mapping ? 0 : inPhase / done);
    return left > MARGIN * moved
        ? Optional.of(
            "it had "
                + Words.seconds(left)
                + " to go on its worker, and an application needs "
                + Words.seconds(moved))
        : Optional.empty();
  }
}
