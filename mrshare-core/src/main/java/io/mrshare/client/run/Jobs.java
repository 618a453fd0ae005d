package io.mrshare.client.run;

import static java.util.Objects.requireNonNull;

import io.mrshare.client.batch.Batch;
import io.mrshare.client.batch.BatchJob;
import io.mrshare.client.drivers.DriverLauncher;
import io.mrshare.report.Report;
import io.mrshare.report.State;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The entries of a batch: which may start, and how they stand. Not thread-safe. */
final class Jobs {
  private final Map<String, JobRun> runs = new LinkedHashMap<>();
  private final List<JobRun> byUrgency;
  private final BatchSchedule timetable;
  private final RunRecord record;
  private final boolean plansOnly;
  private final long start = System.nanoTime();

  Jobs(Batch batch, String command, RunRecord record) {
    this.record = record;
    plansOnly = !command.equals(Report.RUN);
    timetable = new BatchSchedule(batch.inOrder(), Instant.now(), record::lastSuccess);
    Set<String> fileNames = new HashSet<>();
    for (BatchJob job : batch.jobs()) {
      String plain = job.name().replaceAll("[^A-Za-z0-9_.-]|^[.-]", "_");
      String name = plain;
      for (int copy = 2; !fileNames.add(name.toLowerCase(Locale.ROOT)); copy++) {
        name = plain + "-" + copy;
      }
      JobRun run = new JobRun(job, name, plansOnly ? 0 : job.bounds().retries(), start);
      runs.put(job.name(), run);
      if (record.isDone(job.name())) {
        run.carryOver();
      } else if (command.equals(Report.PREPARE)
          && !(job.reuse() && job.program() instanceof BatchJob.Java)) {
        run.end(State.SKIPPED, "it is no jar job with 'reuse: true'");
      }
    }
    byUrgency =
        runs.values().stream()
            .sorted(Comparator.comparing(run -> run.job.name(), timetable.urgency()))
            .toList();
  }

  /** Returns whether any driver has exited since the last call. */
  boolean noteExits() {
    return runs.values().stream().filter(JobRun::noteExit).count() > 0;
  }

  /** Takes in the coordinator's news, and returns the jobs whose members are to be killed. */
  List<String> settle(Report.Snapshot snapshot) {
    Map<String, List<Report.Member>> members =
        snapshot.members().stream().collect(Collectors.groupingBy(Report.Member::job));
    List<String> overdue = new ArrayList<>();
    for (JobRun run : runs.values()) {
      run.see(members.getOrDefault(run.job.name(), List.of()));
      run.stopIfPlanned();
      run.settle();
      if (run.enforceTimeout()) {
        overdue.add(run.job.name());
      }
    }
    record();
    return overdue;
  }

  /**
   * Until {@code limit} drivers are alive, or {@code jvmLimit} JVMs. {@code news} is told when
   * there is more to do.
   */
  void startReady(
      DriverLauncher launcher, int limit, int jvmLimit, List<Report.Group> groups, Runnable news) {
    long drivers = runs.values().stream().filter(JobRun::hasDriver).count();
    long jvms = runs.values().stream().filter(run -> run.hasDriver() && run.hasJvm).count();
    for (JobRun run : byUrgency) {
      if (run.state() == State.WAITING) {
        List<JobRun> earlier =
            run.job.after().stream()
                .map(name -> requireNonNull(runs.get(name)))
                .filter(other -> other.state() != State.SUCCEEDED)
                .toList();
        Optional<JobRun> lost =
            earlier.stream().filter(other -> other.state().hasEnded()).findFirst();
        if (lost.isPresent()) {
          boolean unseen = plansOnly && lost.get().state() != State.FAILED;
          run.end(
              State.SKIPPED,
              "it runs after "
                  + lost.get().job.name()
                  + (unseen ? ", so it cannot be seen yet" : ", which did not succeed"));
          news.run();
        } else if (earlier.isEmpty() && drivers < limit && run.isFreeOf(groups)) {
          run.hasJvm = launcher.needsJvm(run.job);
          if (!run.hasJvm || jvms++ < jvmLimit) {
            run.start(launcher, timetable.settingsOf(run.job.name()), news);
            drivers++;
          }
        }
      }
    }
  }

  boolean haveEnded() {
    return runs.values().stream().allMatch(run -> run.state().hasEnded());
  }

  /** Those that a round waits for. */
  List<BatchJob> ableToSubmit() {
    return runs.values().stream().filter(JobRun::isAbleToSubmit).map(run -> run.job).toList();
  }

  /** Those that are running end as {@code outcome}. */
  void endAll(State outcome, String cause) {
    runs.values()
        .forEach(run -> run.end(run.state() == State.WAITING ? State.SKIPPED : outcome, cause));
    record();
  }

  List<Report.Job> report(long origin) {
    Map<String, Report.Timing> timings =
        timetable.outlook(
            name -> requireNonNull(runs.get(name)).stand(plansOnly),
            plansOnly ? 0 : (System.nanoTime() - start) / 1e9);
    return runs.values().stream()
        .map(run -> run.report(timings.get(run.job.name()), origin))
        .toList();
  }

  private void record() {
    record.update(runs.values().stream().flatMap(run -> run.entry().stream()).toList());
  }
}
