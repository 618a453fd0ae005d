package io.mrshare.task.filter;

import io.mrshare.settings.FilterPolicy;
import java.util.function.IntFunction;

/** One member's choice of the next filter. Filters are bits of a {@link FilterAnswers}. */
abstract sealed class Ordering permits Ordering.Declared, TicketOrdering, RankOrdering {
  /**
   * A call that was preempted, or met a collection, counts as no more than this many usual ones.
   */
  private static final double OUTLIER = 4;

  private static final int COST_MEMORY = 32;

  /** In the order of their declaration. */
  final int[] filters;

  /** In nanoseconds; zero before the first call. */
  private final double[] costs = new double[Long.SIZE];

  private final int[] calls = new int[Long.SIZE];

  /**
   * What a filter's drop would end for one record.
   *
   * @param pipelines the members that are still waiting for it
   * @param edges all the answers that those still lack
   */
  record Cover(int pipelines, int edges) {}

  Ordering(int[] filters) {
    this.filters = filters;
  }

  static Ordering of(FilterPolicy policy, int[] filters) {
    return switch (policy) {
      case DECLARED -> new Declared(filters);
      case RANK -> new RankOrdering(filters);
      default -> new TicketOrdering(policy, filters);
    };
  }

  /** One of the {@code open} bits. */
  abstract int choose(long open, IntFunction<Cover> covers);

  /** {@code step} counts the member's calls for this record, from 1. */
  abstract void learn(int filter, boolean passed, int step, Cover cover);

  abstract void nextRecord();

  /** The first calls load classes, so they are soon forgotten. */
  final void measure(int filter, long nanos) {
    double known = costs[filter];
    calls[filter] = Math.min(calls[filter] + 1, 2 * COST_MEMORY);
    costs[filter] =
        known == 0
            ? Math.max(1, nanos)
            : known
                + (Math.min((double) Math.max(1, nanos), OUTLIER * known) - known)
                    / Math.max(1, calls[filter] / 2.0);
  }

  /** One that has never run looks free, and so is tried. */
  final double cost(int filter) {
    return Math.max(1, costs[filter]);
  }

  static boolean has(long set, int filter) {
    return (set >>> filter & 1) != 0;
  }

  static final class Declared extends Ordering {
    Declared(int[] filters) {
      super(filters);
    }

    @Override
    int choose(long open, IntFunction<Cover> covers) {
      int position = 0;
      while (!has(open, filters[position])) {
        position++;
      }
      return filters[position];
    }

    @Override
    void learn(int filter, boolean passed, int step, Cover cover) {
      // The order is fixed.
    }

    @Override
    void nextRecord() {
      // There is no history to forget.
    }
  }
}
