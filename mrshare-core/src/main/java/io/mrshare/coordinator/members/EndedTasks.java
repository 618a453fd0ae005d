package io.mrshare.coordinator.members;

import io.mrshare.coordinator.engine.Tasks;
import io.mrshare.store.journal.JobRecord;
import java.io.IOException;
import java.util.List;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskCompletionEvent;
import org.apache.hadoop.mapreduce.TaskReport;
import org.apache.hadoop.mapreduce.TaskType;

/** What the journal has of a member's tasks: the sum of their counters. */
public record EndedTasks(JobRecord.Ending ending) implements Tasks {
  @Override
  public Counters counters() throws IOException {
    return ending.readCounters();
  }

  @Override
  public List<TaskReport> reports(TaskType type) {
    return List.of();
  }

  @Override
  public List<TaskCompletionEvent> events(int from, int max) {
    return List.of();
  }

  @Override
  public List<String> diagnostics(TaskAttemptID attempt) {
    return List.of();
  }
}
