package io.mrshare.run;

import static java.util.Objects.requireNonNull;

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
  private @Nullable Driver driver;
  private Driver.@Nullable Exit exit;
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

  /** Until its exit has been taken note of. */
  boolean hasDriver() {
    return driver != null && exit == null;
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  void start(DriverLauncher launcher, Runnable onExit) {
    start = System.nanoTime();
    state = State.RUNNING;
    try {
      driver = launcher.start(job, fileName + ".out", fileName + ".err");
      driver.exit().thenRun(onExit);
    } catch (IOException e) {
      end(State.FAILED, "its driver could not be started: " + e.getMessage());
    }
  }

  /** Returns whether the driver has exited since the last call. */
  boolean noteExit() {
    if (driver == null || exit != null) {
      return false;
    }
    exit = driver.exit().getNow(null);
    return exit != null;
  }

  /**
   * Ends the job once its driver and members have. A driver may recover from a failed member with a
   * later one, but many ignore the result of their last, so that one counts whatever the exit code.
   */
  void settle(List<Report.Member> members) {
    if (state != State.RUNNING
        || exit == null
        || !members.stream().allMatch(member -> member.state().hasEnded())) {
      return;
    }
    Optional<Report.Member> failed =
        members.stream()
            .filter(member -> member.state() != State.SUCCEEDED)
            .reduce((first, second) -> second);
    int exitCode = exit.status();
    if (exit.unseen()) {
      end(State.SKIPPED, exit.message());
    } else if (!exit.message().isEmpty()) {
      end(
          State.FAILED,
          exit.message()
              + failed
                  .filter(member -> member.state() == State.FAILED)
                  .map(member -> "; " + failure(member))
                  .orElse(""));
    } else if (failed.isPresent()
        && (exitCode != 0 || failed.get().equals(members.get(members.size() - 1)))) {
      end(State.FAILED, failure(failed.get()));
    } else if (exitCode != 0) {
      end(State.FAILED, "its driver exited with status " + exitCode + "; see " + fileName + ".err");
    } else {
      end(State.SUCCEEDED, members.isEmpty() ? "its driver submitted no job to MRShare" : "");
    }
  }

  private static String failure(Report.Member member) {
    return member.name()
        + (member.state() == State.KILLED
            ? " was killed"
            : " failed: " + member.diagnostics().lines().findFirst().orElse(""));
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
      requireNonNull(driver).stop().run();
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
        exit == null ? null : exit.status(),
        Report.seconds(elapsed()),
        driver == null ? null : fileName + ".out",
        driver == null ? null : fileName + ".err");
  }

  private Duration elapsed() {
    return state == State.RUNNING ? Duration.ofNanos(System.nanoTime() - start) : time;
  }
}
