package io.mrshare.hive.client;

import io.mrshare.report.Words;
import io.mrshare.settings.Settings;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hive.ql.exec.Utilities;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.protocol.ClientProtocol;
import org.apache.hadoop.security.Credentials;

/**
 * Runs a small stage over a query's own data in the session's JVM, as Hive's local mode would. It
 * has nothing to share, and an application of its own would take many times longer than its work.
 */
public final class InSession {
  /** Says that whatever uses Hadoop's local runner in this JVM holds {@link #LOCAL_RUNNER}. */
  public static final String ALLOWED = "mrshare.host.stages";

  /** Hive's tasks keep state in static fields, so two at once in a JVM give wrong rows. */
  public static final Lock LOCAL_RUNNER = new ReentrantLock(true);

  private static final int SORT_MB = 32;
  private static final long POLL_MILLIS = 10;

  private InSession() {}

  static boolean takes(StagePlan plan, JobConf job) throws IOException {
    long limit = Settings.hiveSessionBytes(job);
    boolean addsResources =
        Arrays.stream(SessionState.ResourceType.values())
            .anyMatch(type -> !Utilities.getResourceFiles(job, type).isEmpty());
    if (!job.getBoolean(ALLOWED, false)
        || limit == 0
        || addsResources
        || job.getNumReduceTasks() > 1
        || plan.runsScripts()
        || !plan.readsOnlyOwnData()) {
      return false;
    }
    long bytes = plan.inputBytes();
    if (bytes <= limit) {
      SessionState.getConsole()
          .printInfo(
              "MRShare runs this stage in the session: it reads "
                  + Words.size(bytes)
                  + " of the query's own data");
    }
    return bytes <= limit;
  }

  static ClientProtocol runner(JobConf job) throws IOException {
    job.set(MRConfig.FRAMEWORK_NAME, MRConfig.LOCAL_FRAMEWORK_NAME);
    // In local mode Hive finds its classes, plans and hash tables where they are.
    List.of(MRJobConfig.JAR, "tmpjars", MRJobConfig.CACHE_FILES, MRJobConfig.CACHE_ARCHIVES)
        .forEach(job::unset);
    job.setInt(
        MRJobConfig.IO_SORT_MB, Math.min(SORT_MB, job.getInt(MRJobConfig.IO_SORT_MB, SORT_MB)));
    Path scratch = new Path(System.getProperty("java.io.tmpdir"));
    job.set(MRConfig.LOCAL_DIR, new Path(scratch, "local").toString());
    job.set("mapreduce.jobtracker.staging.root.dir", new Path(scratch, "staging").toString());
    ClientProtocol runner = new org.apache.hadoop.mapred.LocalClientProtocolProvider().create(job);
    return Forwarding.to(
        runner,
        "submitJob",
        args -> {
          LOCAL_RUNNER.lock();
          try {
            JobStatus status =
                runner.submitJob((JobID) args[0], (String) args[1], (Credentials) args[2]);
            while (!status.isJobComplete()) {
              Thread.sleep(POLL_MILLIS);
              status = runner.getJobStatus((JobID) args[0]);
            }
            return status;
          } finally {
            LOCAL_RUNNER.unlock();
          }
        });
  }
}
