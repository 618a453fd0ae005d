package io.mrshare.task.worker;

import io.mrshare.hadoop.InProcessJob;
import io.mrshare.protocol.embedded.LocalStatus;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.protocol.job.TaskReports;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.task.members.GroupAttempt;
import io.mrshare.task.members.HeapGauge;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.TIPStatus;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.TaskReport;
import org.apache.hadoop.mapreduce.TaskType;
import org.jspecify.annotations.Nullable;

/** Runs all tasks of a group or a sample. */
final class WholeGroup implements Duty {
  private final GroupWork group;
  private final WorkerFolder folder;
  private volatile @Nullable InProcessJob job;

  WholeGroup(GroupWork group, WorkerFolder folder) {
    this.group = group;
    this.folder = folder;
  }

  @Override
  public LocalStatus run() throws Exception {
    JobConf conf = folder.enter(group);
    conf.setBoolean(GroupAttempt.SHARES_JVM, true);
    HeapGauge.resetPeak();
    InProcessJob running = new InProcessJob(conf, group.id(), group.splits(), folder.splitFile());
    job = running;
    running.run();
    return new LocalStatus(JobProgress.SUCCEEDED, status().reports());
  }

  @Override
  public LocalStatus status() throws IOException {
    InProcessJob running = job;
    List<InProcessJob.TaskState> maps = running == null ? List.of() : running.tasks(TaskType.MAP);
    List<InProcessJob.TaskState> reduces =
        running == null ? List.of() : running.tasks(TaskType.REDUCE);
    List<TaskReport> reports = new ArrayList<>();
    for (InProcessJob.TaskState task : Stream.concat(maps.stream(), reduces.stream()).toList()) {
      reports.add(
          new TaskReports.Draft(
                  task.id(),
                  task.finish() > 0
                      ? TIPStatus.COMPLETE
                      : task.start() > 0 ? TIPStatus.RUNNING : TIPStatus.PENDING,
                  task.progress(),
                  List.of(0),
                  "",
                  task.start(),
                  task.finish(),
                  new Counters())
              .toReport());
    }
    return new LocalStatus(
        new JobProgress(JobStatus.State.RUNNING, mean(maps), mean(reduces), ""), reports);
  }

  private static float mean(List<InProcessJob.TaskState> tasks) {
    return (float) tasks.stream().mapToDouble(InProcessJob.TaskState::progress).average().orElse(0);
  }
}
