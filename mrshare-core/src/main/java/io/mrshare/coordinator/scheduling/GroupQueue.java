package io.mrshare.coordinator.scheduling;

import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.coordinator.members.GroupState;
import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.members.MemberState;
import io.mrshare.coordinator.planning.Places;
import io.mrshare.plan.cost.Forecast;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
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

  private final Supplier<Places> places;
  private final IntSupplier cores;
  private final List<ScheduledGroup> waiting = new ArrayList<>();
  private final List<ScheduledGroup> running = new ArrayList<>();
  private double idleSeconds;
  private long updated = System.nanoTime();

  GroupQueue(Supplier<Places> places, IntSupplier cores) {
    this.places = places;
    this.cores = cores;
  }

  void addAll(List<GroupEstimate> groups) {
    long now = System.currentTimeMillis();
    for (GroupEstimate estimate : groups) {
      for (Member member : estimate.members()) {
        member.moveTo(MemberState.QUEUED);
        member.changeWaiting(
            waits -> waits.firstQueued() == 0 ? waits.withFirstQueued(now) : waits);
      }
      waiting.add(new ScheduledGroup(estimate));
    }
    waiting.sort(
        Comparator.<ScheduledGroup, Boolean>comparing(
                group ->
                    group.estimate.members().stream()
                        .allMatch(member -> mayBeOvertaken(member, now)))
            .thenComparing(group -> group.estimate, URGENCY));
  }

  private static boolean mayBeOvertaken(Member member, long now) {
    return Double.isInfinite(member.due)
        && now
            < Math.min(
                member.latestStart, member.now().waiting().firstQueued() + OVERTAKEN.toMillis());
  }

  /** For a group that runs already. */
  ScheduledGroup force(GroupEstimate estimate) {
    ScheduledGroup group = new ScheduledGroup(estimate);
    group.started(idleNow());
    group.expect(estimate.prediction().seconds());
    running.add(group);
    return group;
  }

  boolean canAdmit() {
    return next().isPresent();
  }

  private Optional<ScheduledGroup> next() {
    Places now = places.get();
    List<GroupEstimate> placed = running.stream().map(group -> group.estimate).toList();
    return waiting.stream().filter(group -> now.admit(group.estimate, placed)).findFirst();
  }

  /** Takes back the groups that are not a second try, and returns their members. */
  List<Member> dissolve() {
    List<ScheduledGroup> open =
        waiting.stream().filter(group -> !group.estimate.group().again()).toList();
    waiting.removeAll(open);
    for (ScheduledGroup group : open) {
      group.moveTo(GroupState.DISSOLVED);
      for (Member member : group.estimate.members()) {
        member.moveTo(MemberState.PLANNING);
        member.changeWaiting(waits -> waits.withDissolvedGroup(group.estimate.group()));
      }
    }
    return open.stream().flatMap(group -> group.estimate.members().stream()).toList();
  }

  /** Gives the free places to the first in line. */
  List<ScheduledGroup> admit() {
    double now = idleNow();
    int first = running.size();
    for (Optional<ScheduledGroup> next = next(); next.isPresent(); next = next()) {
      waiting.remove(next.get());
      running.add(next.get());
    }
    List<ScheduledGroup> admitted = List.copyOf(running.subList(first, running.size()));
    admitted.forEach(group -> group.started(now));
    List<Forecast.Span> spans = spans(now);
    for (int i = first; i < running.size(); i++) {
      running.get(i).expect(spans.get(i).end());
    }
    return admitted;
  }

  /** Tells each member when its group is expected to end. */
  void forecast() {
    List<GroupEstimate> all =
        Stream.concat(running.stream(), waiting.stream()).map(group -> group.estimate).toList();
    List<Forecast.Span> spans = spans(idleNow());
    for (int i = 0; i < all.size(); i++) {
      long end = System.currentTimeMillis() + (long) (1000 * spans.get(i).end());
      all.get(i).members().forEach(member -> member.changePlan(plan -> plan.withEnd(end)));
    }
  }

  private List<Forecast.Span> spans(double now) {
    return Forecast.of(
        Stream.concat(
                running.stream().map(group -> rest(group, now)),
                waiting.stream().map(group -> group.estimate.prediction().demand()))
            .toList(),
        Math.max(Math.max(places.get().applications(), places.get().workers()), running.size()),
        cores.getAsInt());
  }

  /** How long the group would have run so far on an idle site. */
  double ownSeconds(ScheduledGroup group) {
    return idleNow() - group.start();
  }

  void release(ScheduledGroup group) {
    idleNow();
    running.remove(group);
    group.moveTo(GroupState.ENDED);
  }

  private static Forecast.Demand rest(ScheduledGroup group, double now) {
    Forecast.Demand whole = group.estimate.prediction().demand();
    return new Forecast.Demand(Math.max(0, whole.seconds() - (now - group.start())), whole.cores());
  }

  private double idleNow() {
    int all = cores.getAsInt();
    double wanted =
        running.stream()
            .mapToDouble(group -> Math.min(all, group.estimate.prediction().demand().cores()))
            .sum();
    long now = System.nanoTime();
    idleSeconds += (now - updated) / 1e9 / Forecast.stretch(wanted, all);
    updated = now;
    return idleSeconds;
  }
}
