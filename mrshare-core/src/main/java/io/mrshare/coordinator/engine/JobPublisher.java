package io.mrshare.coordinator.engine;

import io.mrshare.protocol.job.JobProgress;
import java.io.IOException;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;

/** Does for a member what its own application would have done for the tools around the cluster. */
public interface JobPublisher {
  /**
   * A member with its outcome. Times are in milliseconds since 1970.
   *
   * @param tasks none unless its group has run some
   */
  record Ended(
      JobID id, JobConf conf, JobProgress outcome, long submitted, long finished, Tasks tasks) {}

  /** Where to look at it while its group has no page. */
  String trackingUrl();

  /**
   * Before the submission is acknowledged, or {@code again} in a service that has restarted. {@code
   * kill} is called if a tool kills the job.
   */
  default void list(JobID id, JobConf conf, boolean again, Runnable kill) throws IOException {}

  /** It has ended, or has an application of its own. */
  default void unlist(JobID id, JobProgress progress) {}

  /** Returns the page that the record will have, or empty text. */
  default String record(Ended job) throws IOException, InterruptedException {
    return "";
  }

  /** Calls the job's URL, with the retries that it asks for. */
  void notifyEnd(Ended job) throws InterruptedException;
}
