package io.mrshare.coordinator;

import io.mrshare.plan.Forecast;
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
  static final Comparator<Quote> URGENCY =
      Comparator.<Quote>comparingDouble(
              quote ->
                  quote.members().stream().mapToDouble(member -> member.due).min().orElseThrow()
                      - 1000 * quote.prediction().seconds())
          .thenComparingDouble(
              quote ->
                  quote.members().stream()
                      .filter(member -> member.tailSeconds > 0)
                      .mapToDouble(member -> -member.tailSeconds - quote.prediction().seconds())
                      .min()
                      .orElse(0));

  private final IntSupplier places;
  private final IntSupplier cores;
  private final List<Quote> waiting = new ArrayList<>();
  private final List<Place> running = new ArrayList<>();
  private double idleSeconds;
  private long updated = System.nanoTime();

  /** A group that may start. */
  static final class Place {
    final Quote quote;

    /** With the groups that run beside it, and those that will. */
    final double predictedSeconds;

    private final double start;

    private Place(Quote quote, double predictedSeconds, double start) {
      this.quote = quote;
      this.predictedSeconds = predictedSeconds;
      this.start = start;
    }
  }

  GroupQueue(IntSupplier places, IntSupplier cores) {
    this.places = places;
    this.cores = cores;
  }

  void addAll(List<Quote> groups) {
    long now = System.currentTimeMillis();
    groups.stream()
        .flatMap(quote -> quote.members().stream())
        .filter(member -> member.firstPlanned == 0)
        .forEach(member -> member.firstPlanned = now);
    waiting.addAll(groups);
    waiting.sort(
        Comparator.<Quote, Boolean>comparing(
                quote ->
                    quote.members().stream()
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
  Place force(Quote quote) {
    Place place = new Place(quote, quote.prediction().seconds(), idleNow());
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
    List<Quote> open = waiting.stream().filter(quote -> !quote.group().again()).toList();
    waiting.removeIf(quote -> !quote.group().again());
    open.forEach(quote -> quote.members().forEach(member -> member.earlierPlan = quote.group()));
    return open.stream().flatMap(quote -> quote.members().stream()).toList();
  }

  /** Gives the free places to the first in line. */
  List<Place> admit() {
    int all = Math.max(places.getAsInt(), running.size());
    List<Quote> first = waiting.subList(0, Math.min(waiting.size(), all - running.size()));
    if (first.isEmpty()) {
      return List.of();
    }
    double now = idleNow();
    List<Forecast.Span> spans = spans(now);
    List<Place> admitted = new ArrayList<>();
    for (Quote quote : first) {
      Place place = new Place(quote, spans.get(running.size()).end(), now);
      running.add(place);
      admitted.add(place);
    }
    first.clear();
    return admitted;
  }

  /** Tells each member when its group is expected to end. */
  void forecast() {
    List<Quote> all =
        Stream.concat(running.stream().map(place -> place.quote), waiting.stream()).toList();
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
                waiting.stream().map(quote -> quote.prediction().stint()))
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

  private static Forecast.Stint rest(Place place, double now) {
    Forecast.Stint whole = place.quote.prediction().stint();
    return new Forecast.Stint(Math.max(0, whole.seconds() - (now - place.start)), whole.cores());
  }

  private double idleNow() {
    int all = cores.getAsInt();
    double wanted =
        running.stream()
            .mapToDouble(place -> Math.min(all, place.quote.prediction().stint().cores()))
            .sum();
    long now = System.nanoTime();
    idleSeconds += (now - updated) / 1e9 / Forecast.stretch(wanted, all);
    updated = now;
    return idleSeconds;
  }
}
