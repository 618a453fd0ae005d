package io.mrshare.task.filter;

import io.mrshare.settings.FilterPolicy;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntFunction;

/**
 * MRAdaptiveFilter's lottery, with history inflation (Nykiel et al., Algorithms 4, 5 and 7). Costs
 * are in units of the cheapest filter's.
 */
final class TicketOrdering extends Ordering {
  private static final int INFLATION_WINDOW = 200;
  private static final double INFLATION_FACTOR = 2;

  /** So that a filter whose luck has turned is drawn again. */
  private static final double LEAST_TICKETS = 0.5;

  private final FilterPolicy policy;
  private final double[] tickets = new double[Long.SIZE];
  private final SplittableRandom random = new SplittableRandom(1);
  private long records;

  TicketOrdering(FilterPolicy policy, int[] filters) {
    super(filters);
    this.policy = policy;
    Arrays.fill(tickets, LEAST_TICKETS);
  }

  @Override
  int choose(long open, IntFunction<Cover> covers) {
    double total = 0;
    for (int filter : filters) {
      total += has(open, filter) ? tickets[filter] : 0;
    }
    double draw = random.nextDouble() * total;
    int chosen = 0;
    for (int i = 0; i < filters.length && draw >= 0; i++) {
      if (has(open, filters[i])) {
        chosen = filters[i];
        draw -= tickets[chosen];
      }
    }
    return chosen;
  }

  @Override
  void learn(int filter, boolean passed, int step, Cover cover) {
    double cheapest = cost(filter);
    for (int other : filters) {
      cheapest = cost(other) > 1 ? Math.min(cheapest, cost(other)) : cheapest;
    }
    double cost = cost(filter) / cheapest;
    double delta =
        switch (policy) {
          case QUERY_COVER -> passed ? 0 : cover.pipelines() / cost;
          case EDGE_COVER -> passed ? 0 : cover.edges() / cost;
          case HYBRID, HYBRID_ORDERED -> passed ? -cost / cover.pipelines() : cover.edges() / cost;
          default -> passed ? 0 : 1 / cost;
        };
    boolean ordered = policy == FilterPolicy.ORDERED || policy == FilterPolicy.HYBRID_ORDERED;
    tickets[filter] = Math.max(LEAST_TICKETS, tickets[filter] + (ordered ? delta / step : delta));
  }

  @Override
  void nextRecord() {
    if (++records % INFLATION_WINDOW == 0) {
      for (int filter : filters) {
        tickets[filter] = Math.max(LEAST_TICKETS, tickets[filter] / INFLATION_FACTOR);
      }
    }
  }
}
