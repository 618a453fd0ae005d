package io.mrshare.task.filter;

import java.util.function.IntFunction;

/**
 * Takes the filter that is expected to end the most members' work for its cost. Drop rates fade as
 * tickets do, and a filter of which little is left is taken to be better than it was, so it is
 * tried again (a discounted upper confidence bound).
 */
final class RankOrdering extends Ordering {
  private static final int WINDOW = 32;
  private static final double FADING = 0.9;
  private static final double OPTIMISM = 0.5;

  private final double[] calls = new double[Long.SIZE];
  private final double[] drops = new double[Long.SIZE];
  private long records;

  RankOrdering(int[] filters) {
    super(filters);
  }

  @Override
  int choose(long open, IntFunction<Cover> covers) {
    int chosen = 0;
    double best = -1;
    for (int filter : filters) {
      if (has(open, filter)) {
        double evidence = calls[filter] + 1;
        double rate =
            Math.min(1, (drops[filter] + 0.5) / evidence + OPTIMISM / Math.sqrt(evidence));
        double rank = rate * covers.apply(filter).pipelines() / cost(filter);
        if (rank > best) {
          best = rank;
          chosen = filter;
        }
      }
    }
    return chosen;
  }

  @Override
  void learn(int filter, boolean passed, int step, Cover cover) {
    calls[filter]++;
    drops[filter] += passed ? 0 : 1;
  }

  @Override
  void nextRecord() {
    if (++records % WINDOW == 0) {
      for (int filter : filters) {
        calls[filter] *= FADING;
        drops[filter] *= FADING;
      }
    }
  }
}
