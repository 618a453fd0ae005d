package io.mrshare.yarn;

import io.mrshare.protocol.ranges.HelpedFlag;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.mapreduce.v2.api.records.TaskAttemptId;
import org.apache.hadoop.mapreduce.v2.api.records.TaskId;
import org.apache.hadoop.mapreduce.v2.app.job.event.TaskAttemptStatusUpdateEvent.TaskAttemptStatus;
import org.apache.hadoop.mapreduce.v2.app.speculate.LegacyTaskRuntimeEstimator;

/**
 * Hadoop's estimator, in a group's ApplicationMaster, but a task that has {@link HelpedFlag} is on
 * schedule. A second attempt would start from the beginning, where a helper goes on from the
 * middle.
 */
public final class HelpedTaskEstimator extends LegacyTaskRuntimeEstimator {
  /** An attempt needs this long to start and to learn its speed. */
  private static final long FIRST_MILLIS = 20_000;

  private static final long TERM_MILLIS = 5_000;

  private final Map<TaskId, Long> coveredUntil = new ConcurrentHashMap<>();

  @Override
  public void enrollAttempt(TaskAttemptStatus status, long timestamp) {
    super.enrollAttempt(status, timestamp);
    cover(status.id, timestamp + FIRST_MILLIS);
  }

  @Override
  public void updateAttempt(TaskAttemptStatus status, long timestamp) {
    super.updateAttempt(status, timestamp);
    if (HelpedFlag.isIn(status.stateString)) {
      cover(status.id, timestamp + TERM_MILLIS);
    }
  }

  @Override
  public long thresholdRuntime(TaskId task) {
    return context.getClock().getTime() < coveredUntil.getOrDefault(task, 0L)
        ? Long.MAX_VALUE
        : super.thresholdRuntime(task);
  }

  private void cover(TaskAttemptId attempt, long until) {
    coveredUntil.merge(attempt.getTaskId(), until, Math::max);
  }
}
