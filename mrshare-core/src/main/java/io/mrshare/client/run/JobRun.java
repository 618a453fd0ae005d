package io.mrshare.client.run;

import static java.util.Objects.requireNonNull;

import io.mrshare.client.batch.BatchJob;
import io.mrshare.client.drivers.Driver;
import io.mrshare.client.drivers.DriverLauncher;
import io.mrshare.report.Report;
import io.mrshare.report.State;
import io.mrshare.report.Words;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One entry of a batch on its way from waiting to an outcome, in as many attempts as it may have.
 */
final class JobRun {
  final BatchJob job;

  /** Whether its driver takes the memory of a JVM. */
  boolean hasJvm;

  private final String fileName;
  private final int retries;
  private final long batchStart;
  private State state = State.WAITING;
  private String reason = "";
  private @Nullable Driver driver;
  private Driver.@Nullable Exit exit;
  private int attempts;
  private long firstStart;
  private long start;
  private long end;
  private boolean timedOut;
  private boolean carriedOver;

  /** Those of all its attempts, and how many of them were of earlier ones. */
  private List<Report.Member> allMembers = List.of();

  private int earlierMembers;

  /**
   * {@code fileName} is unique in the batch, and safe in any file system. {@code batchStart} is by
   * {@link System#nanoTime}.
   */
  JobRun(BatchJob job, String fileName, int retries, long batchStart) {
    this.job = job;
    this.fileName = fileName;
    this.retries = retries;
    this.batchStart = batchStart;
  }

  State state() {
    return state;
  }

  /** Until its exit has been taken note of. */
  boolean hasDriver() {
    return driver != null && exit == null;
  }

  boolean isAbleToSubmit() {
    return hasDriver() && !requireNonNull(driver).blocked().getAsBoolean();
  }

  void carryOver() {
    end(State.SUCCEEDED, "it succeeded in an earlier run");
    carriedOver = true;
  }

  /** A member that was killed leaves its output folder only when its group ends. */
  boolean isFreeOf(List<Report.Group> groups) {
    return allMembers.stream()
        .noneMatch(
            member ->
                groups.stream()
                    .anyMatch(
                        group ->
                            !group.state().hasEnded() && group.members().contains(member.name())));
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  void start(DriverLauncher launcher, Map<String, String> settings, Runnable onExit) {
    start = System.nanoTime();
    firstStart = attempts == 0 ? start : firstStart;
    state = State.RUNNING;
    earlierMembers = allMembers.size();
    timedOut = false;
    driver = null;
    exit = null;
    try {
      if (attempts++ > 0) {
        launcher.keep(fileName + ".out", attempts - 1);
        launcher.keep(fileName + ".err", attempts - 1);
      }
      driver = launcher.start(job, settings, fileName + ".out", fileName + ".err");
      driver.exit().thenRun(onExit);
    } catch (IOException e) {
      fail("its driver could not be started: " + e.getMessage());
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

  void see(List<Report.Member> members) {
    allMembers = members;
  }

  /**
   * Stops a driver whose time is up. Returns whether it has members that are to be killed for that.
   */
  boolean enforceTimeout() {
    boolean working = !members().stream().allMatch(member -> member.state().hasEnded());
    if (state == State.RUNNING
        && !timedOut
        && (hasDriver() || working)
        && job.bounds()
            .timeout()
            .filter(limit -> System.nanoTime() - start > limit.toNanos())
            .isPresent()) {
      timedOut = true;
      requireNonNull(driver).stop().run();
    }
    return timedOut && working;
  }

  /**
   * Ends the attempt once its driver and members have. A driver may recover from a failed member
   * with a later one, but many ignore the result of their last, so that one counts whatever the
   * exit code. A script has seen every result, and may have chosen to ignore errors.
   */
  void settle() {
    List<Report.Member> members = members();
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
    if (timedOut && (exitCode != 0 || failed.isPresent())) {
      fail(
          "it took longer than its timeout of "
              + Words.seconds(Report.seconds(job.bounds().timeout().orElseThrow())));
    } else if (exit.unseen()) {
      end(State.SKIPPED, exit.message());
    } else if (!exit.message().isEmpty()) {
      fail(
          exit.message()
              + failed
                  .filter(member -> member.state() == State.FAILED)
                  .map(member -> "; " + failure(member))
                  .orElse(""));
    } else if (failed.isPresent()
        && !(job.program() instanceof BatchJob.Script)
        && (exitCode != 0
            || (job.program() instanceof BatchJob.Java
                && failed.get().equals(members.get(members.size() - 1))))) {
      fail(failure(failed.get()));
    } else if (exitCode != 0) {
      fail("its driver exited with status " + exitCode + "; see " + fileName + ".err");
    } else {
      end(State.SUCCEEDED, members.isEmpty() ? "its driver submitted no job to MRShare" : "");
    }
  }

  /**
   * For {@code explain} and {@code prepare}: stops the driver once all that it has submitted is
   * planned.
   */
  void stopIfPlanned() {
    List<Report.Member> members = members();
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
      end = System.nanoTime();
      state = outcome;
      reason = cause;
    }
  }

  /** Nothing while what is on record still holds. */
  Optional<RunRecord.Entry> entry() {
    boolean succeeded = state == State.SUCCEEDED;
    return carriedOver
        ? Optional.empty()
        : Optional.of(
            new RunRecord.Entry(
                job.name(),
                succeeded,
                succeeded ? (end - start) / 1e9 : 0,
                succeeded ? members().size() : 0,
                allMembers.stream()
                    .filter(member -> member.state() != State.SUCCEEDED)
                    .map(Report.Member::newOutput)
                    .filter(java.util.Objects::nonNull)
                    .distinct()
                    .toList()));
  }

  /**
   * Where only a plan is made, the jobs are taken to begin at the batch's start, and those that
   * cannot be seen to run in their turn.
   */
  BatchSchedule.Stand stand(boolean plansOnly) {
    double planned = members().stream().mapToDouble(Report.Member::expectedSeconds).max().orElse(0);
    return switch (state) {
      case WAITING -> new BatchSchedule.Stand.Waiting();
      case SKIPPED ->
          plansOnly ? new BatchSchedule.Stand.Waiting() : new BatchSchedule.Stand.Lost();
      case RUNNING, PLANNED ->
          new BatchSchedule.Stand.Begun(
              sinceBatch(start),
              members().size(),
              (plansOnly ? 0 : sinceBatch(System.nanoTime())) + planned);
      case SUCCEEDED -> new BatchSchedule.Stand.Ended(sinceBatch(end));
      case FAILED, KILLED -> new BatchSchedule.Stand.Lost();
    };
  }

  /** {@code origin} is the start of the report's time, by {@link System#nanoTime}. */
  Report.Job report(Report.@Nullable Timing timing, long origin) {
    return new Report.Job(
        job.name(),
        state,
        reason,
        exit == null ? null : exit.status(),
        attempts == 0
            ? 0
            : Report.seconds(
                Duration.ofNanos((state.hasEnded() ? end : System.nanoTime()) - firstStart)),
        driver == null ? null : fileName + ".out",
        driver == null ? null : fileName + ".err",
        attempts,
        timing,
        attempts == 0 ? null : Report.seconds((firstStart - origin) / 1e9));
  }

  private List<Report.Member> members() {
    return allMembers.subList(Math.min(earlierMembers, allMembers.size()), allMembers.size());
  }

  private void fail(String cause) {
    if (attempts <= retries) {
      state = State.WAITING;
      reason = "attempt " + attempts + " failed, and it runs again: " + cause;
    } else {
      end(State.FAILED, cause);
    }
  }

  private double sinceBatch(long nanos) {
    return (nanos - batchStart) / 1e9;
  }

  private static String failure(Report.Member member) {
    return member.name()
        + (member.state() == State.KILLED
            ? " was killed"
            : " failed: " + member.diagnostics().lines().findFirst().orElse(""));
  }
}
