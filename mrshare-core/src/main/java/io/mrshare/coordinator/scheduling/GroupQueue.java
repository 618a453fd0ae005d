package io.mrshare.coordinator.scheduling;

import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.coordinator.members.Member;
import io.mrshare.plan.cost.Forecast;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.stream.Stream;

/**
 * The groups that wait for a place, and those that have one. It keeps a clock that runs slower
 * while groups compete for cores, so that a group's time can be told from the others'. Not
 * thread-safe.
 */
final class GroupQueue {
  /** Later arrivals go ahead of a member for this long. */
  private static final Duration OVERTAKEN = Duration.ofMinutes(30);

  /**
   * By the latest start that meets a deadline, and then by the longest path to the batch's end.
   * Other groups keep the planner's order.
   */
  static final Comparator<GroupEstimate> URGENCY =
      Comparator.<GroupEstimate>comparingDouble(
              estimate ->
                  estimate.members().stream().mapToDouble(member -> member.due).min().orElseThrow()
                      - 1000 * estimate.prediction().seconds())
          .thenComparingDouble(
              estimate ->
                  estimate.members().stream()
                      .filter(member -> member.tailSeconds > 0)
                      .mapToDouble(member -> -member.tailSeconds - estimate.prediction().seconds())
                      .min()
                      .orElse(0));

  private final IntSupplier places;
  private final IntSupplier cores;
  private final List<GroupEstimate> waiting = new ArrayList<>();
  private final List<Place> running = new ArrayList<>();
  private double idleSeconds;
  private long updated = System.nanoTime();

  /** A group that may start. */
  static final class Place {
    final GroupEstimate estimate;

    /** With the groups that run beside it, and those that will. */
    final double predictedSeconds;

    private final double start;

    private Place(GroupEstimate estimate, double predictedSeconds, double start) {
      this.estimate = estimate;
      this.predictedSeconds = predictedSeconds;
      this.start = start;
    }
  }

  GroupQueue(IntSupplier places, IntSupplier cores) {
    this.places = places;
    this.cores = cores;
  }

  void addAll(List<GroupEstimate> groups) {
    long now = System.currentTimeMillis();
    groups.stream()
        .flatMap(estimate -> estimate.members().stream())
        .filter(member -> member.firstPlanned == 0)
        .forEach(member -> member.firstPlanned = now);
    waiting.addAll(groups);
    waiting.sort(
        Comparator.<GroupEstimate, Boolean>comparing(
                estimate ->
                    estimate.members().stream()
                        .allMatch(
                            member ->
                                Double.isInfinite(member.due)
                                    && now
                                        < Math.min(
                                            member.latestStart,
                                            member.firstPlanned + OVERTAKEN.toMillis())))
            .thenComparing(URGENCY));
  }

  /** For a group that runs already. */
  Place force(GroupEstimate estimate) {
    Place place = new Place(estimate, estimate.prediction().seconds(), idleNow());
    running.add(place);
    return place;
  }

  boolean hasRoom() {
    return running.size() < places.getAsInt();
  }

  boolean canAdmit() {
    return hasRoom() && !waiting.isEmpty();
  }

  /** Takes back the groups that are not a second try, and returns their members. */
  List<Member> dissolve() {
    List<GroupEstimate> open =
        waiting.stream().filter(estimate -> !estimate.group().again()).toList();
    waiting.removeIf(estimate -> !estimate.group().again());
    open.forEach(
        estimate -> estimate.members().forEach(member -> member.earlierPlan = estimate.group()));
    return open.stream().flatMap(estimate -> estimate.members().stream()).toList();
  }

  /** Gives the free places to the first in line. */
  List<Place> admit() {
    int all = Math.max(places.getAsInt(), running.size());
    List<GroupEstimate> first = waiting.subList(0, Math.min(waiting.size(), all - running.size()));
    if (first.isEmpty()) {
      return List.of();
    }
    double now = idleNow();
    List<Forecast.Span> spans = spans(now);
    List<Place> admitted = new ArrayList<>();
    for (GroupEstimate estimate : first) {
      Place place = new Place(estimate, spans.get(running.size()).end(), now);
      running.add(place);
      admitted.add(place);
    }
    first.clear();
    return admitted;
  }

  /** Tells each member when its group is expected to end. */
  void forecast() {
    List<GroupEstimate> all =
        Stream.concat(running.stream().map(place -> place.estimate), waiting.stream()).toList();
    List<Forecast.Span> spans = spans(idleNow());
    for (int i = 0; i < all.size(); i++) {
      long end = System.currentTimeMillis() + (long) (1000 * spans.get(i).end());
      all.get(i).members().forEach(member -> member.plannedEnd = end);
    }
  }

  private List<Forecast.Span> spans(double now) {
    return Forecast.of(
        Stream.concat(
                running.stream().map(place -> rest(place, now)),
                waiting.stream().map(estimate -> estimate.prediction().demand()))
            .toList(),
        Math.max(places.getAsInt(), running.size()),
        cores.getAsInt());
  }

  /** How long the group would have run so far on an idle site. */
  double ownSeconds(Place place) {
    return idleNow() - place.start;
  }

  void release(Place place) {
    idleNow();
    running.remove(place);
  }

  private static Forecast.Demand rest(Place place, double now) {
    Forecast.Demand whole = place.estimate.prediction().demand();
    return new Forecast.Demand(Math.max(0, whole.seconds() - (now - place.start)), whole.cores());
  }

  private double idleNow() {
    int all = cores.getAsInt();
    double wanted =
        running.stream()
            .mapToDouble(place -> Math.min(all, place.estimate.prediction().demand().cores()))
            .sum();
    long now = System.nanoTime();
    idleSeconds += (now - updated) / 1e9 / Forecast.stretch(wanted, all);
    updated = now;
    return idleSeconds;
  }
}
