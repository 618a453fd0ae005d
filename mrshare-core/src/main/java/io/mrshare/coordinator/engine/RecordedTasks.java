package io.mrshare.coordinator.engine;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.mapred.TIPStatus;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskCompletionEvent;
import org.apache.hadoop.mapreduce.TaskReport;
import org.apache.hadoop.mapreduce.TaskType;

/**
 * The tasks of a job at one moment.
 *
 * @param diagnostics by the text of the attempt's id, since the two APIs' ids never equal each
 *     other
 */
public record RecordedTasks(
    Counters counters,
    List<TaskReport> reports,
    List<TaskCompletionEvent> events,
    Map<String, List<String>> diagnostics)
    implements Tasks {
  public static RecordedTasks none() {
    return of(List.of());
  }

  /** Works out the totals and the events from reports of tasks that had one attempt each. */
  public static RecordedTasks of(List<TaskReport> reports) {
    Counters total = new Counters();
    List<TaskCompletionEvent> events = new ArrayList<>();
    Map<String, List<String>> diagnostics = new HashMap<>();
    // A client reads only a few events, and a failure is the one that it prints.
    for (TaskReport report :
        reports.stream()
            .sorted(Comparator.comparing(report -> report.getCurrentStatus() != TIPStatus.FAILED))
            .toList()) {
      total.incrAllCounters(report.getTaskCounters());
      boolean failed = report.getCurrentStatus() == TIPStatus.FAILED;
      if (failed || report.getCurrentStatus() == TIPStatus.COMPLETE) {
        TaskAttemptID attempt =
            failed ? new TaskAttemptID(report.getTaskID(), 0) : report.getSuccessfulTaskAttemptId();
        events.add(
            new TaskCompletionEvent(
                events.size(),
                attempt,
                report.getTaskID().getId(),
                report.getTaskID().getTaskType() == TaskType.MAP,
                failed ? TaskCompletionEvent.Status.FAILED : TaskCompletionEvent.Status.SUCCEEDED,
                ""));
        diagnostics.put(attempt.toString(), List.of(report.getDiagnostics()));
      }
    }
    return new RecordedTasks(total, reports, events, diagnostics);
  }

  /** The same, for a job that is still running and whose events could yet change. */
  public RecordedTasks withoutEvents() {
    return new RecordedTasks(counters, reports, List.of(), diagnostics);
  }

  @Override
  public List<TaskReport> reports(TaskType type) {
    return reports.stream().filter(report -> report.getTaskID().getTaskType() == type).toList();
  }

  @Override
  public List<TaskCompletionEvent> events(int from, int max) {
    return events.stream().skip(Math.max(0, from)).limit(Math.max(0, max)).toList();
  }

  @Override
  public List<String> diagnostics(TaskAttemptID attempt) {
    return diagnostics.getOrDefault(attempt.toString(), List.of());
  }
}
