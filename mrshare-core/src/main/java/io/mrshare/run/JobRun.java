package io.mrshare.run;

import io.mrshare.batch.BatchJob;
import io.mrshare.report.Report;
import io.mrshare.report.State;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One entry of a batch on its way from waiting to an outcome. */
final class JobRun {
  final BatchJob job;
  private final String fileName;
  private State state = State.WAITING;
  private String reason = "";
  private @Nullable Process driver;
  private @Nullable Integer exitCode;
  private long start;
  private Duration time = Duration.ZERO;

  /** {@code fileName} is unique in the batch, and safe in any file system. */
  JobRun(BatchJob job, String fileName) {
    this.job = job;
    this.fileName = fileName;
  }

  State state() {
    return state;
  }

  /** The driver, until its exit has been taken note of. */
  Optional<Process> driver() {
    return Optional.ofNullable(exitCode == null ? driver : null);
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  void start(DriverLauncher launcher, Runnable onExit) {
    start = System.nanoTime();
    state = State.RUNNING;
    try {
      driver = launcher.start(job, fileName + ".out", fileName + ".err");
      driver.onExit().thenRun(onExit);
    } catch (IOException e) {
      end(State.FAILED, "its driver could not be started: " + e.getMessage());
    }
  }

  /** Returns whether the driver has exited since the last call. */
  boolean noteExit() {
    Optional<Process> exited = driver().filter(process -> !process.isAlive());
    exited.ifPresent(process -> exitCode = process.exitValue());
    return exited.isPresent();
  }

  /**
   * Ends the job once its driver and members have. A driver may recover from a failed member with a
   * later one, but many ignore the result of their last, so that one counts whatever the exit code.
   */
  void settle(List<Report.Member> members) {
    if (state != State.RUNNING
        || exitCode == null
        || !members.stream().allMatch(member -> member.state().hasEnded())) {
      return;
    }
    Optional<Report.Member> failed =
        members.stream()
            .filter(member -> member.state() != State.SUCCEEDED)
            .reduce((first, second) -> second);
    if (failed.isPresent()
        && (exitCode != 0 || failed.get().equals(members.get(members.size() - 1)))) {
      Report.Member member = failed.get();
      end(
          State.FAILED,
          member.name()
              + (member.state() == State.KILLED
                  ? " was killed"
                  : " failed: " + member.diagnostics().lines().findFirst().orElse("")));
    } else if (exitCode != 0) {
      end(State.FAILED, "its driver exited with status " + exitCode + "; see " + fileName + ".err");
    } else {
      end(State.SUCCEEDED, members.isEmpty() ? "its driver submitted no job to MRShare" : "");
    }
  }

  /** For {@code explain}: stops the driver once all that it has submitted is planned. */
  void stopIfPlanned(List<Report.Member> members) {
    if (state == State.RUNNING
        && !members.isEmpty()
        && members.stream().allMatch(member -> member.state() == State.PLANNED)) {
      end(
          State.PLANNED,
          "any job that its driver submits after "
              + members.get(members.size() - 1).name()
              + " cannot be seen yet");
      driver().ifPresent(Process::destroy);
    }
  }

  void end(State outcome, String cause) {
    if (!state.hasEnded()) {
      time = elapsed();
      state = outcome;
      reason = cause;
    }
  }

  Report.Job report() {
    return new Report.Job(
        job.name(),
        state,
        reason,
        exitCode,
        Report.seconds(elapsed()),
        driver == null ? null : fileName + ".out",
        driver == null ? null : fileName + ".err");
  }

  private Duration elapsed() {
    return state == State.RUNNING ? Duration.ofNanos(System.nanoTime() - start) : time;
  }
}
