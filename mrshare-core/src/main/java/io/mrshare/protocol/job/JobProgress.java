package io.mrshare.protocol.job;

import org.apache.hadoop.mapreduce.JobStatus;

/**
 * How far a job is.
 *
 * @param message why it failed, or what it is waiting for; otherwise empty
 */
public record JobProgress(JobStatus.State state, float maps, float reduces, String message) {
  public static final JobProgress NONE = new JobProgress(JobStatus.State.PREP, 0, 0, "");
  public static final JobProgress SUCCEEDED = new JobProgress(JobStatus.State.SUCCEEDED, 1, 1, "");

  public boolean hasEnded() {
    return state != JobStatus.State.PREP && state != JobStatus.State.RUNNING;
  }

  public JobProgress failed(String cause) {
    return new JobProgress(JobStatus.State.FAILED, maps, reduces, cause);
  }

  public JobProgress killed() {
    return new JobProgress(JobStatus.State.KILLED, maps, reduces, "killed");
  }
}
