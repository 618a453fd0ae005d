package io.mrshare.coordinator;

import static java.util.Objects.requireNonNull;

import io.mrshare.plan.Forecast;
import io.mrshare.plan.Load;
import io.mrshare.plan.Prediction;
import io.mrshare.plan.Shape;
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
final class GroupLog {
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
      List<String> members, Function<Boolean, Report.Group> report, Optional<Quote> firstTry) {}

  GroupLog(IntSupplier places, IntSupplier cores) {
    this.places = places;
    this.cores = cores;
  }

  int nextNumber() {
    return lastNumber + 1;
  }

  void started(GroupRun run) {
    Draft draft = draft(run.number, run.quote, run.predictedSeconds);
    add(draft, run.quote, withTasks -> draft.toReport(run.id(), run.status(withTasks)));
  }

  /** One that has ended under an earlier coordinator. */
  void restore(Report.Group group) {
    groups.put(group.number(), new Entry(group.members(), withTasks -> group, Optional.empty()));
    reserve(group.number());
  }

  /** No new group gets this number or a lower one. */
  void reserve(int number) {
    lastNumber = Math.max(lastNumber, number);
  }

  /** Drops the groups that have none of these members, and returns their numbers. */
  List<Integer> keepThoseOf(Set<String> members) {
    List<Integer> gone =
        groups.entrySet().stream()
            .filter(group -> group.getValue().members.stream().noneMatch(members::contains))
            .map(Map.Entry::getKey)
            .toList();
    gone.forEach(groups::remove);
    return gone;
  }

  /** The groups of a round that will not run, at the times when they would. */
  void planned(List<Quote> round, double now) {
    double start = Math.max(now, plannedUntil);
    List<Forecast.Span> spans =
        Forecast.of(
            round.stream().map(quote -> quote.prediction().stint()).toList(),
            places.getAsInt(),
            cores.getAsInt());
    for (int i = 0; i < round.size(); i++) {
      Forecast.Span span = spans.get(i);
      round.get(i).members().forEach(member -> member.plannedSeconds = start - now + span.end());
      Draft draft = draft(nextNumber(), round.get(i), span.end() - span.start());
      Report.Group group =
          draft.toReport(
              "",
              new Status(
                  State.PLANNED, 0, "", 0, 0, 0, start + span.start(), 0, List.of(), List.of()));
      add(draft, round.get(i), withTasks -> group);
      plannedUntil = Math.max(plannedUntil, start + span.end());
    }
  }

  Report.Group group(int number) {
    return requireNonNull(groups.get(number)).report.apply(false);
  }

  /** Those with a member whose name is {@code wanted}, here and below. */
  List<Report.Group> groups(Predicate<String> wanted, boolean withTasks) {
    return with(wanted).map(group -> group.report.apply(withTasks)).toList();
  }

  /** As if every member had been there from the start, and no group had failed. */
  Report.Outlook outlook(Predicate<String> wanted) {
    List<Quote> quotes = with(wanted).flatMap(group -> group.firstTry.stream()).toList();
    return new Report.Outlook(
        seconds(quotes.stream().map(Quote::prediction).toList()),
        seconds(quotes.stream().flatMap(quote -> quote.separate().stream()).toList()));
  }

  private Stream<Entry> with(Predicate<String> wanted) {
    return groups.values().stream().filter(group -> group.members.stream().anyMatch(wanted));
  }

  private void add(Draft draft, Quote quote, Function<Boolean, Report.Group> report) {
    groups.put(
        draft.number,
        new Entry(
            draft.members, report, Optional.of(quote).filter(first -> !first.group().again())));
    reserve(draft.number);
  }

  private double seconds(List<Prediction> together) {
    return Report.seconds(Forecast.seconds(together, places.getAsInt(), cores.getAsInt()));
  }

  private Draft draft(int number, Quote quote, double predictedSeconds) {
    String shape =
        switch (quote.shape().kind()) {
          case AS_IT_IS -> "as it is";
          case ONE_JVM -> "one JVM";
          case CONTAINERS -> "containers";
        };
    return new Draft(
        number,
        quote.members().stream().map(member -> member.name).toList(),
        quote.group().reason(),
        shape,
        quote.prediction().load(),
        predictedSeconds,
        new Report.Separate(
            seconds(quote.separate()),
            quote.separate().stream().mapToLong(job -> job.load().inputBytes()).sum(),
            (long) quote.separate().stream().mapToDouble(job -> job.load().shuffleBytes()).sum()),
        quote.shape().equals(Shape.AS_IT_IS)
            ? List.of()
            : Sharing.report(Sharing.predicted(quote), quote.members()));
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
      List<Report.Sharing> sharing) {}

  /** What is known of it before. */
  private record Draft(
      int number,
      List<String> members,
      String reason,
      String shape,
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
          sharing);
    }
  }
}
