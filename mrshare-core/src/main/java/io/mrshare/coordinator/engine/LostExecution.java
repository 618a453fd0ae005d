package io.mrshare.coordinator.engine;

import io.mrshare.protocol.job.JobProgress;
import java.time.Duration;

/** A job of which nothing is left. */
public record LostExecution(String cause) implements Execution {
  @Override
  public JobProgress await(Duration time) {
    return JobProgress.NONE.failed(cause);
  }

  @Override
  public Tasks tasks() {
    return RecordedTasks.none();
  }

  @Override
  public void kill() {
    // Nothing runs.
  }

  @Override
  public String trackingUrl() {
    return "";
  }
}
