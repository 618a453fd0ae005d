package io.mrshare.coordinator.engine;

import io.mrshare.protocol.job.JobProgress;
import io.mrshare.report.Report;
import java.io.IOException;
import java.time.Duration;

/** A job that an engine has started. */
public interface Execution {
  /** Waits up to the time given for the job to end. */
  JobProgress await(Duration time) throws IOException, InterruptedException;

  /** Once the job has ended, the result holds its last state. */
  Tasks tasks() throws IOException, InterruptedException;

  /** Returns when nothing of the job runs any more. */
  void kill() throws IOException, InterruptedException;

  /** The page of the job, or empty text. */
  String trackingUrl();

  /** Where it runs, as far as that is known by now. */
  default Report.Host host() {
    return new Report.Host("", trackingUrl(), 0, "");
  }
}
