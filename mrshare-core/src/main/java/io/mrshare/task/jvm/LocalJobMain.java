package io.mrshare.task.jvm;

import io.mrshare.hadoop.JobFiles;
import io.mrshare.hadoop.LocalRunnerJob;
import io.mrshare.process.ChildJvm;
import io.mrshare.process.Folders;
import io.mrshare.protocol.embedded.LocalLaunch;
import io.mrshare.protocol.embedded.LocalStatus;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.protocol.job.TaskReports;
import io.mrshare.task.isolation.JobClassLoader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.TIPStatus;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.JobSubmissionFiles;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskID;
import org.apache.hadoop.mapreduce.TaskReport;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.util.StringUtils;

/**
 * The JVM of an embedded job. It runs the job on Hadoop's local runner, keeps a status file up to
 * date, and applies a task timeout that the job or the site has chosen. That runner ignores the
 * setting, so under Hadoop's default a silent task may take as long as it needs.
 */
public final class LocalJobMain {
  private static final long REPORT_MILLIS = 250;

  private final LocalRunnerJob job;
  private final JobID id;
  private final long timeoutMillis;
  private final Map<TaskID, Long> started = new HashMap<>();
  private final Map<TaskID, Long> finished = new HashMap<>();
  private final Map<TaskID, Object> lastCounters = new HashMap<>();
  private long lastSign = System.currentTimeMillis();

  private LocalJobMain(LocalRunnerJob job, JobID id, JobConf conf) {
    this.job = job;
    this.id = id;
    long timeout = conf.getLong(MRJobConfig.TASK_TIMEOUT, 0);
    timeoutMillis = timeout == MRJobConfig.DEFAULT_TASK_TIMEOUT_MILLIS ? 0 : timeout;
  }

  /** The argument is the folder that holds the launch file and takes the status file. */
  public static void main(String[] args) throws IOException, InterruptedException {
    ChildJvm.exitWithParent();
    java.nio.file.Path statusFile = Paths.get(args[0], LocalLaunch.STATUS);
    LocalStatus status;
    try {
      status =
          start(LocalLaunch.of(Files.readAllBytes(Paths.get(args[0], LocalLaunch.FILE))))
              .watch(statusFile);
    } catch (IOException | RuntimeException | LinkageError e) {
      status = LocalStatus.NONE.failed(StringUtils.stringifyException(e));
    }
    Folders.replace(statusFile, status.toBytes());
    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
    System.exit(0);
  }

  private static LocalJobMain start(LocalLaunch launch) throws IOException {
    Thread.currentThread()
        .setContextClassLoader(
            new JobClassLoader(
                "job", launch.jars(), launch.libraries(), LocalJobMain.class.getClassLoader()));
    JobConf conf = new JobConf(JobSubmissionFiles.getJobConfPath(launch.folder()));
    JobFiles.applyCounterLimits(conf);
    // The runner hands the job its credentials only after starting it.
    UserGroupInformation.getCurrentUser().addCredentials(launch.credentials());
    LocalRunnerJob job =
        new LocalRunnerJob(conf, launch.id(), launch.folder(), launch.credentials());
    return new LocalJobMain(job, launch.id(), conf);
  }

  private LocalStatus watch(java.nio.file.Path statusFile)
      throws IOException, InterruptedException {
    while (true) {
      Folders.replace(statusFile, status(JobStatus.State.RUNNING).toBytes());
      if (job.await(REPORT_MILLIS)) {
        break;
      }
      if (!job.isInTask()) {
        lastSign = System.currentTimeMillis();
      } else if (timeoutMillis > 0
          && System.currentTimeMillis() - lastSign > timeoutMillis + REPORT_MILLIS) {
        return status(JobStatus.State.FAILED)
            .failed(
                "A task timed out: it made no progress for "
                    + timeoutMillis / 1000
                    + " s ("
                    + MRJobConfig.TASK_TIMEOUT
                    + ")");
      }
    }
    if (job.status().getState() == JobStatus.State.SUCCEEDED) {
      return status(JobStatus.State.SUCCEEDED);
    }
    return status(JobStatus.State.FAILED)
        .failed(
            job.failure()
                .map(StringUtils::stringifyException)
                .orElse("the local runner gave no cause"));
  }

  private LocalStatus status(JobStatus.State state) throws IOException {
    List<TaskReport> reports = new ArrayList<>();
    for (TaskType type : List.of(TaskType.MAP, TaskType.REDUCE)) {
      List<LocalRunnerJob.TaskState> tasks = job.tasks(type);
      for (int i = 0; i < tasks.size(); i++) {
        reports.add(
            report(new TaskID(id, type, i), tasks.get(i), state == JobStatus.State.SUCCEEDED));
      }
    }
    return new LocalStatus(
        state == JobStatus.State.SUCCEEDED
            ? JobProgress.SUCCEEDED
            : new JobProgress(
                state, mean(reports, TaskType.MAP), mean(reports, TaskType.REDUCE), ""),
        reports);
  }

  private static float mean(List<TaskReport> reports, TaskType type) {
    return (float)
        reports.stream()
            .filter(report -> report.getTaskID().getTaskType() == type)
            .mapToDouble(TaskReport::getProgress)
            .average()
            .orElse(0);
  }

  @SuppressWarnings("ReferenceEquality")
  private TaskReport report(TaskID task, LocalRunnerJob.TaskState state, boolean jobSucceeded)
      throws IOException {
    long now = System.currentTimeMillis();
    if (lastCounters.put(task, state.counters()) != state.counters()) {
      lastSign = now;
    }
    boolean complete = jobSucceeded || state.progress() >= 1;
    boolean begun = complete || state.counters().countCounters() > 0;
    return new TaskReports.Draft(
            task,
            complete ? TIPStatus.COMPLETE : begun ? TIPStatus.RUNNING : TIPStatus.PENDING,
            complete ? 1 : state.progress(),
            List.of(0),
            "",
            begun ? started.computeIfAbsent(task, key -> now) : 0,
            complete ? finished.computeIfAbsent(task, key -> now) : 0,
            new Counters(state.counters()))
        .toReport();
  }
}
