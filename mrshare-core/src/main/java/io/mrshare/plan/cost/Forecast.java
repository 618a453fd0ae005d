package io.mrshare.plan.cost;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * When groups that share a site will run. While they want more cores than there are, all slow down
 * alike.
 */
public final class Forecast {
  private Forecast() {}

  /** A group's time on an idle site, and the cores that it would keep busy there. */
  public record Demand(double seconds, double cores) {}

  /** In seconds from now. */
  public record Span(double start, double end) {}

  /** How many times longer everything takes while groups want this many cores. */
  public static double stretch(double wanted, int cores) {
    return Math.max(1, wanted / cores);
  }

  /** The groups start in their order, {@code slots} at a time. */
  public static List<Span> of(List<Demand> groups, int slots, int cores) {
    Span[] spans = new Span[groups.size()];
    PriorityQueue<Running> running =
        new PriorityQueue<>(Comparator.comparingDouble(Running::idleEnd));
    double now = 0;
    double idleNow = 0;
    double wanted = 0;
    int next = 0;
    while (next < groups.size() || !running.isEmpty()) {
      for (; next < groups.size() && running.size() < slots; next++) {
        double own = Math.min(cores, groups.get(next).cores);
        running.add(new Running(next, now, idleNow + groups.get(next).seconds, own));
        wanted += own;
      }
      Running first = running.remove();
      now += (first.idleEnd - idleNow) * stretch(wanted, cores);
      idleNow = first.idleEnd;
      wanted -= first.cores;
      spans[first.index] = new Span(first.start, now);
    }
    return List.of(spans);
  }

  /** Until the last of them has ended. */
  public static double seconds(List<Prediction> groups, int slots, int cores) {
    return of(groups.stream().map(Prediction::demand).toList(), slots, cores).stream()
        .mapToDouble(Span::end)
        .max()
        .orElse(0);
  }

  private record Running(int index, double start, double idleEnd, double cores) {}
}
