package io.mrshare.protocol.job;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.List;
import org.apache.hadoop.io.WritableUtils;
import org.apache.hadoop.mapred.TIPStatus;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskID;
import org.apache.hadoop.mapreduce.TaskReport;

/** Makes task reports, whose attempts Hadoop lets only a subclass set. */
public final class TaskReports {
  private TaskReports() {}

  /**
   * A task at one moment.
   *
   * @param attempts the running ones, or the one that succeeded
   * @param text the task's status line, or the cause of its failure
   */
  public record Draft(
      TaskID task,
      TIPStatus status,
      float progress,
      List<Integer> attempts,
      String text,
      long start,
      long finish,
      Counters counters) {
    public TaskReport toReport() throws IOException {
      TaskReport plain = new TaskReport();
      plain.readFields(
          new DataInputStream(
              new ByteArrayInputStream(WritableUtils.toByteArray(new WithAttempts(this)))));
      return plain;
    }
  }

  private static final class WithAttempts extends TaskReport {
    WithAttempts(Draft draft) {
      super(
          org.apache.hadoop.mapred.TaskID.downgrade(draft.task),
          draft.progress,
          stateOf(draft),
          draft.status == TIPStatus.FAILED ? new String[] {draft.text} : new String[0],
          draft.status,
          draft.start,
          draft.finish,
          draft.counters);
      List<TaskAttemptID> attempts =
          draft.attempts.stream().map(number -> new TaskAttemptID(draft.task, number)).toList();
      setRunningTaskAttemptIds(attempts);
      attempts.forEach(this::setSuccessfulAttemptId);
    }

    private static String stateOf(Draft draft) {
      if (draft.status != TIPStatus.FAILED && !draft.text.isEmpty()) {
        return draft.text;
      }
      return draft.status == TIPStatus.COMPLETE
          ? "SUCCEEDED"
          : draft.status == TIPStatus.PENDING ? "NEW" : draft.status.name();
    }
  }
}
