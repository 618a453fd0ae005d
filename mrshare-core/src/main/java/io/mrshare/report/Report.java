package io.mrshare.report;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The content of {@code report.json}. {@code docs/report.md} describes the fields. */
public record Report(
    int version,
    List<Job> jobs,
    List<Member> members,
    List<Group> groups,
    List<Object> mitigations) {
  public static final int VERSION = 1;

  /** An entry of the batch. */
  public record Job(
      String name,
      State state,
      String reason,
      @Nullable Integer exitCode,
      double seconds,
      @Nullable String stdout,
      @Nullable String stderr) {}

  /** A MapReduce job that a driver submitted. */
  public record Member(
      String name, String job, String id, State state, double progress, String diagnostics) {}

  /** One MapReduce job as Hadoop ran it. */
  public record Group(
      int number,
      String id,
      List<String> members,
      String reason,
      State state,
      double progress,
      String message,
      long bytesRead,
      long shuffledRecords,
      double predictedSeconds,
      double seconds) {}

  /** What the coordinator knows: everything but the batch's jobs. */
  public record Snapshot(long revision, List<Member> members, List<Group> groups) {
    public static final Snapshot EMPTY = new Snapshot(-1, List.of(), List.of());
  }

  public static Report of(List<Job> jobs, Snapshot snapshot) {
    return new Report(VERSION, jobs, snapshot.members(), snapshot.groups(), List.of());
  }

  public boolean succeeded() {
    return jobs.stream().allMatch(job -> job.state() == State.SUCCEEDED);
  }

  public static double seconds(Duration time) {
    return time.toMillis() / 1000.0;
  }
}
