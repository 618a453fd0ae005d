package io.mrshare.coordinator.launch;

import static java.util.Objects.requireNonNull;

import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.plan.cost.Forecast;
import io.mrshare.plan.cost.Load;
import io.mrshare.plan.cost.Prediction;
import io.mrshare.plan.cost.Shape;
import io.mrshare.report.Report;
import io.mrshare.report.State;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Every group of a run, started or only planned, as the report shows it. Not thread-safe. */
public final class GroupLog {
  private final IntSupplier places;
  private final IntSupplier cores;
  private final NavigableMap<Integer, Entry> groups = new TreeMap<>();
  private int lastNumber;
  private double plannedUntil;

  /**
   * One group.
   *
   * @param report with its tasks or without
   * @param firstTry what was predicted, unless its members had run before
   */
  private record Entry(
      List<String> members,
      Function<Boolean, Report.Group> report,
      Optional<GroupEstimate> firstTry) {}

  public GroupLog(IntSupplier places, IntSupplier cores) {
    this.places = places;
    this.cores = cores;
  }

  public int nextNumber() {
    return lastNumber + 1;
  }

  public void started(GroupRun run) {
    Draft draft = draft(run.number, run.estimate, run.predictedSeconds);
    add(draft, run.estimate, withTasks -> draft.toReport(run.id(), run.status(withTasks)));
  }

  /** One that has ended under an earlier coordinator. */
  public void restore(Report.Group group) {
    groups.put(group.number(), new Entry(group.members(), withTasks -> group, Optional.empty()));
    reserve(group.number());
  }

  /** No new group gets this number or a lower one. */
  void reserve(int number) {
    lastNumber = Math.max(lastNumber, number);
  }

  /** Drops the groups that have none of these members, and returns their numbers. */
  public List<Integer> keepThoseOf(Set<String> members) {
    List<Integer> gone =
        groups.entrySet().stream()
            .filter(group -> group.getValue().members.stream().noneMatch(members::contains))
            .map(Map.Entry::getKey)
            .toList();
    gone.forEach(groups::remove);
    return gone;
  }

  /** The groups of a round that will not run, at the times when they would. */
  public void planned(List<GroupEstimate> round, double now) {
    double start = Math.max(now, plannedUntil);
    List<Forecast.Span> spans =
        Forecast.of(
            round.stream().map(estimate -> estimate.prediction().demand()).toList(),
            places.getAsInt(),
            cores.getAsInt());
    for (int i = 0; i < round.size(); i++) {
      Forecast.Span span = spans.get(i);
      round
          .get(i)
          .members()
          .forEach(
              member ->
                  member.changePlan(plan -> plan.withExplainedSeconds(start - now + span.end())));
      Draft draft = draft(nextNumber(), round.get(i), span.end() - span.start());
      Report.Group group =
          draft.toReport(
              "",
              new Status(
                  State.PLANNED,
                  0,
                  "",
                  0,
                  0,
                  0,
                  start + span.start(),
                  0,
                  List.of(),
                  List.of(),
                  Report.Host.NONE));
      add(draft, round.get(i), withTasks -> group);
      plannedUntil = Math.max(plannedUntil, start + span.end());
    }
  }

  public Report.Group group(int number) {
    return requireNonNull(groups.get(number)).report.apply(false);
  }

  /** Those with a member whose name is {@code wanted}, here and below. */
  public List<Report.Group> groups(Predicate<String> wanted, boolean withTasks) {
    return with(wanted).map(group -> group.report.apply(withTasks)).toList();
  }

  /** As if every member had been there from the start, and no group had failed. */
  public Report.Outlook outlook(Predicate<String> wanted) {
    List<GroupEstimate> estimates = with(wanted).flatMap(group -> group.firstTry.stream()).toList();
    return new Report.Outlook(
        seconds(estimates.stream().map(GroupEstimate::prediction).toList()),
        seconds(estimates.stream().flatMap(estimate -> estimate.separate().stream()).toList()));
  }

  private Stream<Entry> with(Predicate<String> wanted) {
    return groups.values().stream().filter(group -> group.members.stream().anyMatch(wanted));
  }

  private void add(Draft draft, GroupEstimate estimate, Function<Boolean, Report.Group> report) {
    groups.put(
        draft.number,
        new Entry(
            draft.members, report, Optional.of(estimate).filter(first -> !first.group().again())));
    reserve(draft.number);
  }

  private double seconds(List<Prediction> together) {
    return Report.seconds(Forecast.seconds(together, places.getAsInt(), cores.getAsInt()));
  }

  private Draft draft(int number, GroupEstimate estimate, double predictedSeconds) {
    String shape =
        switch (estimate.shape().kind()) {
          case AS_IT_IS -> "as it is";
          case ONE_JVM -> "one JVM";
          case CONTAINERS -> "containers";
        };
    return new Draft(
        number,
        estimate.members().stream().map(member -> member.name).toList(),
        estimate.group().reason(),
        shape,
        estimate.shapeReason(),
        estimate.prediction().load(),
        predictedSeconds,
        new Report.Separate(
            seconds(estimate.separate()),
            estimate.separate().stream().mapToLong(job -> job.load().inputBytes()).sum(),
            (long)
                estimate.separate().stream().mapToDouble(job -> job.load().shuffleBytes()).sum()),
        estimate.shape().equals(Shape.AS_IT_IS)
            ? List.of()
            : MemberSharing.report(MemberSharing.predicted(estimate), estimate.members()));
  }

  /** What changes while a group runs. */
  record Status(
      State state,
      double progress,
      String message,
      long bytesRead,
      long shuffledRecords,
      long shuffledBytes,
      double start,
      double seconds,
      List<Report.Task> tasks,
      List<Report.Sharing> sharing,
      Report.Host host) {}

  /** What is known of it before. */
  private record Draft(
      int number,
      List<String> members,
      String reason,
      String shape,
      String shapeReason,
      Load load,
      double predictedSeconds,
      Report.Separate separate,
      List<Report.Sharing> sharing) {
    Report.Group toReport(String id, Status now) {
      return new Report.Group(
          number,
          id,
          members,
          reason,
          shape,
          now.state,
          now.progress,
          now.message,
          now.bytesRead,
          now.shuffledRecords,
          now.shuffledBytes,
          load.inputBytes(),
          (long) load.shuffleBytes(),
          Report.seconds(predictedSeconds),
          Report.seconds(now.start),
          now.seconds,
          separate,
          now.tasks,
          now.sharing,
          sharing,
          shapeReason,
          now.host);
    }
  }
}
