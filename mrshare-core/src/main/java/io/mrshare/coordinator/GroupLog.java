package io.mrshare.coordinator;

import io.mrshare.plan.Forecast;
import io.mrshare.plan.Load;
import io.mrshare.plan.Prediction;
import io.mrshare.report.Report;
import io.mrshare.report.State;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntSupplier;

/** Every group of a run, started or only planned, as the report shows it. Not thread-safe. */
final class GroupLog {
  private final IntSupplier places;
  private final IntSupplier cores;
  private final List<Function<Boolean, Report.Group>> groups = new ArrayList<>();
  private final List<Prediction> predictions = new ArrayList<>();
  private final List<Prediction> separate = new ArrayList<>();
  private double plannedUntil;

  GroupLog(IntSupplier places, IntSupplier cores) {
    this.places = places;
    this.cores = cores;
  }

  int nextNumber() {
    return groups.size() + 1;
  }

  void started(GroupRun run) {
    Draft draft = draft(run.quote, run.predictedSeconds);
    groups.add(withTasks -> draft.toReport(run.id(), run.status(withTasks)));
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
      Report.Group group =
          draft(round.get(i), span.end() - span.start())
              .toReport(
                  "",
                  new Status(State.PLANNED, 0, "", 0, 0, 0, start + span.start(), 0, List.of()));
      groups.add(withTasks -> group);
      plannedUntil = Math.max(plannedUntil, start + span.end());
    }
  }

  List<Report.Group> groups(boolean withTasks) {
    return groups.stream().map(group -> group.apply(withTasks)).toList();
  }

  /** As if every member had been there from the start, and no group had failed. */
  Report.Outlook outlook() {
    return new Report.Outlook(seconds(predictions), seconds(separate));
  }

  private double seconds(List<Prediction> together) {
    return Report.seconds(Forecast.seconds(together, places.getAsInt(), cores.getAsInt()));
  }

  private Draft draft(Quote quote, double predictedSeconds) {
    if (!quote.group().again()) {
      predictions.add(quote.prediction());
      separate.addAll(quote.separate());
    }
    String shape =
        switch (quote.shape().kind()) {
          case AS_IT_IS -> "as it is";
          case ONE_JVM -> "one JVM";
          case CONTAINERS -> "containers";
        };
    return new Draft(
        nextNumber(),
        quote.members().stream().map(member -> member.name).toList(),
        quote.group().reason(),
        shape,
        quote.prediction().load(),
        predictedSeconds,
        new Report.Separate(
            seconds(quote.separate()),
            quote.separate().stream().mapToLong(job -> job.load().inputBytes()).sum(),
            (long) quote.separate().stream().mapToDouble(job -> job.load().shuffleBytes()).sum()));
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
      List<Report.Task> tasks) {}

  /** What is known of it before. */
  private record Draft(
      int number,
      List<String> members,
      String reason,
      String shape,
      Load load,
      double predictedSeconds,
      Report.Separate separate) {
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
          now.tasks);
    }
  }
}
