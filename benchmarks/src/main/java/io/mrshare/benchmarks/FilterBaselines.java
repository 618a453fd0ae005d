package io.mrshare.benchmarks;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.function.LongToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a scene's filters cost under the orders that the paper compares with, in nanoseconds. Their
 * own bookkeeping is free.
 */
final class FilterBaselines {
  private static final int WINDOW = 1000;
  private static final double PROFILING = 0.02;

  private final FilterScene scene;
  private final long[] pipelines;

  FilterBaselines(FilterScene scene) {
    this.scene = scene;
    pipelines = scene.pipelines();
  }

  /**
   * It knows each period's answers beforehand, and takes the best of the greedy orders for that
   * period.
   */
  double oracle() {
    double total = 0;
    for (int start = 0; start < FilterScene.RECORDS; start += FilterScene.PERIOD) {
      long[] period = Arrays.copyOfRange(scene.passes, start, start + FilterScene.PERIOD);
      total +=
          Stream.of(greedy(period, true), greedy(period, false))
              .mapToDouble(order -> Arrays.stream(period).mapToDouble(order).sum())
              .min()
              .orElseThrow();
    }
    return total;
  }

  /**
   * It calls every filter on a sample of the records: A-Greedy for one query, and EdgeCoverGreedy
   * for several.
   */
  double sampling() {
    Random random = new Random(1);
    long used = Arrays.stream(pipelines).reduce(0, (left, right) -> left | right);
    double all =
        IntStream.range(0, scene.costs.length)
            .mapToDouble(filter -> (double) (used >> filter & 1) * scene.costs[filter])
            .sum();
    Deque<Long> window = new ArrayDeque<>();
    LongToDoubleFunction order = greedy(new long[0], true);
    double total = 0;
    for (long passes : scene.passes) {
      if (random.nextDouble() < PROFILING) {
        total += all;
        window.add(passes);
        if (window.size() > WINDOW) {
          window.remove();
        }
        order = greedy(window.stream().mapToLong(Long::longValue).toArray(), true);
      } else {
        total += order.applyAsDouble(passes);
      }
    }
    return total;
  }

  /**
   * From a record's answers to its cost. Several queries are ordered by the edges, or else the
   * queries, that a filter would cover.
   */
  private LongToDoubleFunction greedy(long[] profile, boolean byEdges) {
    if (pipelines.length == 1) {
      return conditional(profile);
    }
    double[] drops =
        IntStream.range(0, scene.costs.length)
            .mapToDouble(filter -> dropRate(profile, filter))
            .toArray();
    return passes -> {
      double cost = 0;
      long known = 0;
      for (int next = best(drops, known, passes, byEdges);
          next >= 0;
          next = best(drops, known, passes, byEdges)) {
        known |= 1L << next;
        cost += (double) scene.costs[next];
      }
      return cost;
    };
  }

  /** Each filter is the best for the records that those before it pass. */
  private LongToDoubleFunction conditional(long[] profile) {
    List<Integer> left = new ArrayList<>(Arrays.stream(scene.queries.get(0)).boxed().toList());
    int[] order = new int[left.size()];
    long[] surviving = profile;
    for (int i = 0; i < order.length; i++) {
      long[] records = surviving;
      int best =
          Collections.max(
              left,
              Comparator.comparingDouble(
                  filter -> dropRate(records, filter) / scene.costs[filter]));
      order[i] = best;
      left.remove(Integer.valueOf(best));
      surviving = Arrays.stream(records).filter(passes -> (passes >> best & 1) == 1).toArray();
    }
    return passes -> {
      double cost = 0;
      for (int filter : order) {
        cost += (double) scene.costs[filter];
        if ((passes >> filter & 1) == 0) {
          break;
        }
      }
      return cost;
    };
  }

  private int best(double[] drops, long known, long passes, boolean byEdges) {
    double[] covered = new double[drops.length];
    for (long pipeline : pipelines) {
      long open = (pipeline & known & ~passes) == 0 ? pipeline & ~known : 0;
      for (long rest = open; rest != 0; rest &= rest - 1) {
        int filter = Long.numberOfTrailingZeros(rest);
        covered[filter] +=
            byEdges ? drops[filter] * Long.bitCount(open) + 1 - drops[filter] : drops[filter];
      }
    }
    int best = -1;
    for (int filter = 0; filter < covered.length; filter++) {
      if (covered[filter] > 0
          && (best < 0
              || covered[filter] / scene.costs[filter] > covered[best] / scene.costs[best])) {
        best = filter;
      }
    }
    return best;
  }

  private static double dropRate(long[] profile, int filter) {
    long passed = 0;
    for (long passes : profile) {
      passed += passes >> filter & 1;
    }
    return (profile.length - passed + 0.5) / (profile.length + 1);
  }
}
