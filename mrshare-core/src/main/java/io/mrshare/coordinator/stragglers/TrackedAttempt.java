package io.mrshare.coordinator.stragglers;

import java.util.HashMap;
import java.util.Map;
import java.util.OptionalDouble;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapreduce.TaskAttemptID;

/** One attempt of a task that has been heard of, with the ranges that it has given away. */
final class TrackedAttempt {
  final TaskAttemptID attempt;
  final int group;
  final HelperPool.Kind kind;
  final RangeQueue line = new RangeQueue();

  /** Who runs each claim that has not ended. */
  final Map<Integer, Claim> claims = new HashMap<>();

  BytesWritable split = new BytesWritable();

  /** When its owner was last heard of. */
  double heard;

  boolean ownerWaits;

  /** How long its last split took to cut. */
  double cutSeconds;

  /**
   * One run of a range.
   *
   * @param startUpSeconds for a helper's first range, the time that it took to start
   */
  record Claim(String worker, MitigationLog.Help help, OptionalDouble startUpSeconds) {}

  TrackedAttempt(TaskAttemptID attempt, int group, HelperPool.Kind kind) {
    this.attempt = attempt;
    this.group = group;
    this.kind = kind;
  }

  String name() {
    return attempt.toString();
  }

  boolean isElderOf(TrackedAttempt other) {
    return attempt.getTaskID().equals(other.attempt.getTaskID())
        && attempt.getId() < other.attempt.getId();
  }
}
