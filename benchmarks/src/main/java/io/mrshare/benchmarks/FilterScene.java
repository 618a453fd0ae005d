package io.mrshare.benchmarks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Queries of synthetic filters, and each filter's answer for each record, as in section 12 of
 * Nykiel et al. Filters are bits, and cost 20 to 80 µs.
 */
final class FilterScene {
  static final int RECORDS = 60_000;

  /** With drift, selectivities are drawn anew this often. */
  static final int PERIOD = 10_000;

  private static final int UNIT_NANOS = 20_000;
  private static final int FILTERS_OF_MANY_QUERIES = 20;

  /** Two filters that each follow their group this often agree on 80% of the records. */
  private static final double FOLLOWING = Math.sqrt(0.6);

  final long[] costs;

  /** Each in its declared order. */
  final List<int[]> queries = new ArrayList<>();

  /** For each record, the filters that pass it. */
  final long[] passes = new long[RECORDS];

  /** Filters are correlated in groups of {@code gamma}. */
  FilterScene(int queryCount, int filtersEach, boolean drift, int gamma, long seed) {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    int filters = queryCount == 1 ? filtersEach : FILTERS_OF_MANY_QUERIES;
    costs = random.longs(filters, 1, 5).map(units -> units * UNIT_NANOS).toArray();
    while (queries.size() < queryCount) {
      List<Integer> query =
          new ArrayList<>(
              IntStream.generate(() -> zipf(random, filters))
                  .distinct()
                  .limit(filtersEach)
                  .boxed()
                  .toList());
      Collections.shuffle(query, random);
      queries.add(query.stream().mapToInt(Integer::intValue).toArray());
    }
    double[] selectivities = new double[filters];
    for (int record = 0; record < RECORDS; record++) {
      if (record % PERIOD == 0) {
        Arrays.setAll(selectivities, filter -> drift ? random.nextDouble() : 0.5);
      }
      double ofGroup = 0;
      for (int filter = 0; filter < filters; filter++) {
        ofGroup = filter % gamma == 0 ? random.nextDouble() : ofGroup;
        double draw = random.nextDouble() < FOLLOWING ? ofGroup : random.nextDouble();
        passes[record] |= draw < selectivities[filter] ? 1L << filter : 0;
      }
    }
  }

  long[] pipelines() {
    return queries.stream()
        .mapToLong(query -> Arrays.stream(query).mapToLong(filter -> 1L << filter).sum())
        .toArray();
  }

  private static int zipf(Random random, int count) {
    double draw =
        random.nextDouble() * IntStream.rangeClosed(1, count).mapToDouble(rank -> 1.0 / rank).sum();
    int rank = 1;
    while (rank < count && (draw -= 1.0 / rank) > 0) {
      rank++;
    }
    return rank - 1;
  }
}
