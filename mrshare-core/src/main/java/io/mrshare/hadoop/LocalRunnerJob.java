package io.mrshare.hadoop;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.LocalJobRunner;
import org.apache.hadoop.mapreduce.ClusterMetrics;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.protocol.ClientProtocol;
import org.apache.hadoop.security.Credentials;
import org.apache.log4j.AppenderSkeleton;
import org.apache.log4j.Level;
import org.apache.log4j.spi.LoggingEvent;
import org.jspecify.annotations.Nullable;

/**
 * One job on Hadoop's local runner, with what that runner keeps to itself: each task's progress and
 * counters, and the exception that failed the job, which it only logs.
 */
public final class LocalRunnerJob {
  private final LocalJobRunner runner;
  private final JobID id;
  private final Thread job;
  private final AtomicReference<Throwable> failure = new AtomicReference<>();

  /**
   * A task's last report.
   *
   * @param counters a new object after each sign of life
   */
  public record TaskState(float progress, org.apache.hadoop.mapred.Counters counters) {}

  public LocalRunnerJob(JobConf conf, JobID id, Path folder, Credentials credentials)
      throws IOException {
    this.id = id;
    org.apache.log4j.Logger log = org.apache.log4j.Logger.getLogger(LocalJobRunner.class);
    log.setLevel(Level.INFO);
    log.addAppender(
        new AppenderSkeleton() {
          @Override
          protected void append(LoggingEvent event) {
            if (event.getThrowableInformation() != null) {
              failure.compareAndSet(null, event.getThrowableInformation().getThrowable());
            }
          }

          @Override
          public void close() {
            closed = true;
          }

          @Override
          public boolean requiresLayout() {
            return false;
          }
        });
    runner = new LocalJobRunner((Configuration) conf);
    runner.submitJob(id, folder.toString(), credentials);
    job =
        (Thread)
            requireNonNull(
                ((Map<?, ?>) requireNonNull(field(runner, "jobs")))
                    .get(org.apache.hadoop.mapred.JobID.downgrade(id)));
  }

  /** Whether the job has ended. Its status cannot tell: a broken committer leaves it running. */
  public boolean await(long millis) throws InterruptedException {
    job.join(millis);
    return !job.isAlive();
  }

  public JobStatus status() {
    return runner.getJobStatus(id);
  }

  public Optional<Throwable> failure() {
    // The runner wraps a task's exception in a bare one.
    return Optional.ofNullable(failure.get())
        .map(
            thrown ->
                thrown.getClass() == Exception.class && thrown.getCause() != null
                    ? thrown.getCause()
                    : thrown);
  }

  public boolean isInTask() {
    ClusterMetrics metrics = runner.getClusterMetrics();
    return metrics.getRunningMaps() + metrics.getRunningReduces() > 0;
  }

  /** A runner without jobs, to answer questions about the "cluster" as stock Hadoop does. */
  public static ClientProtocol idleRunner(Configuration conf) throws IOException {
    return new LocalJobRunner(conf);
  }

  public List<TaskState> tasks(TaskType type) {
    boolean map = type == TaskType.MAP;
    synchronized (job) {
      float[] progress = (float[]) field(job, map ? "partialMapProgress" : "partialReduceProgress");
      var counters =
          (org.apache.hadoop.mapred.Counters[]) field(job, map ? "mapCounters" : "reduceCounters");
      if (progress == null || counters == null) {
        return List.of();
      }
      return IntStream.range(0, progress.length)
          .mapToObj(i -> new TaskState(progress[i], counters[i]))
          .toList();
    }
  }

  private static @Nullable Object field(Object owner, String name) {
    try {
      Field field = owner.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(owner);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this version of Hadoop's local runner is not supported", e);
    }
  }
}
