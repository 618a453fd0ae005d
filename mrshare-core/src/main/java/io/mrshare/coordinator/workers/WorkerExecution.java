package io.mrshare.coordinator.workers;

import static java.util.Objects.requireNonNull;

import io.mrshare.coordinator.engine.Execution;
import io.mrshare.coordinator.engine.RecordedTasks;
import io.mrshare.coordinator.engine.Tasks;
import io.mrshare.coordinator.engine.WorkerSite;
import io.mrshare.protocol.job.JobProgress;
import io.mrshare.protocol.workers.GroupWork;
import io.mrshare.protocol.workers.WorkOrder;
import io.mrshare.protocol.workers.WorkerReport;
import io.mrshare.report.Report;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.JobStatus;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskCompletionEvent;
import org.apache.hadoop.mapreduce.TaskReport;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.v2.LogParams;
import org.jspecify.annotations.Nullable;

/** A group that waits for a worker, and then runs on it. One thread drives it. */
final class WorkerExecution implements Execution {
  /** A group that has lost its members ends by itself, and its worker stays warm. */
  private static final Duration ENDING = Duration.ofMillis(700);

  private static final Duration CLEANING = Duration.ofSeconds(5);
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final WorkerPool pool;
  private final Request request;
  private final String title;
  private final WorkerPool.Granted granted;

  /** Until the worker has it. */
  private @Nullable GroupWork unsent;

  WorkerExecution(WorkerPool pool, Request request, GroupWork group, WorkerPool.Granted granted) {
    this.pool = pool;
    this.request = request;
    this.granted = granted;
    title = group.title();
    unsent = group;
  }

  @Override
  public JobProgress await(Duration time) throws IOException, InterruptedException {
    GroupWork group = unsent;
    if (group != null) {
      if (!pool.await(() -> request.worker != null || request.hasEnded(), time)) {
        return new JobProgress(
            JobStatus.State.PREP,
            0,
            0,
            System.nanoTime() - request.since > PATIENCE.toNanos()
                ? "waiting for room for a worker"
                : "");
      }
      Optional<Worker> worker = worker();
      if (worker.isPresent()) {
        granted.on(worker.get().jvm.id());
        pool.begin(request, new WorkOrder.Run(group));
      }
      unsent = null;
    }
    if (pool.await(request::hasEnded, time) && !report().leftover().isEmpty()) {
      // What it has left may still write, as a task's shutdown hooks may.
      pool.await(() -> !requireNonNull(request.worker).jvm.isAlive(), Workers.EXITING);
    }
    JobProgress progress = report().status().progress();
    return progress.state() == JobStatus.State.PREP
        ? new JobProgress(JobStatus.State.RUNNING, 0, 0, "")
        : progress;
  }

  @Override
  public Tasks tasks() {
    Tasks recorded = RecordedTasks.of(report().status().reports()).withoutEvents();
    Optional<LogParams> logs = worker().flatMap(worker -> worker.jvm.containerLogs());
    return logs.isEmpty() ? recorded : new WithLogs(recorded, logs.get());
  }

  @Override
  public void kill() throws InterruptedException {
    if (unsent == null) {
      pool.await(request::hasEnded, ENDING);
    }
    Optional<WorkerSite.Jvm> running = pool.cancel(request);
    unsent = null;
    if (running.isPresent()) {
      running.get().kill();
    } else {
      // Until it is known whether the worker is clean, which the report says.
      Optional<Worker> done = worker();
      pool.await(
          () ->
              done.filter(
                      worker ->
                          request.equals(worker.request) && !worker.leaving && worker.jvm.isAlive())
                  .isEmpty(),
          CLEANING);
    }
  }

  @Override
  public String trackingUrl() {
    return Optional.of(host().log()).filter(log -> log.startsWith("http")).orElse("");
  }

  @Override
  public Report.Host host() {
    WorkerReport last = report();
    return worker()
        .map(
            worker ->
                new Report.Host(
                    worker.name, worker.jvm.log(title), last.cpuMillis() / 1000.0, last.leftover()))
        .orElse(Report.Host.NONE);
  }

  private WorkerReport report() {
    return pool.read(() -> request.report);
  }

  private Optional<Worker> worker() {
    return pool.read(() -> Optional.ofNullable(request.worker));
  }

  private record WithLogs(Tasks tasks, LogParams container) implements Tasks {
    @Override
    public Counters counters() throws IOException, InterruptedException {
      return tasks.counters();
    }

    @Override
    public List<TaskReport> reports(TaskType type) throws IOException, InterruptedException {
      return tasks.reports(type);
    }

    @Override
    public List<TaskCompletionEvent> events(int from, int max) {
      return List.of();
    }

    @Override
    public List<String> diagnostics(TaskAttemptID attempt)
        throws IOException, InterruptedException {
      return tasks.diagnostics(attempt);
    }

    @Override
    public LogParams logs(@Nullable TaskAttemptID attempt) {
      return container;
    }
  }
}
