package io.mrshare.benchmarks;

import io.mrshare.settings.FilterPolicy;
import io.mrshare.task.filter.Conjunction;
import io.mrshare.task.filter.FilterAnswers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;

/**
 * The product's filter orders against an oracle's. A filter takes its time on a simulated clock,
 * which the product measures as it would a real one. The product's own bookkeeping takes real time,
 * which is added.
 */
public final class FilterBenchmark {
  private static final List<Integer> FILTERS_EACH = List.of(2, 4, 6, 8, 10);
  private static final int SEEDS = 3;

  /** Members take turns, as they do over 4 MB of lines. */
  private static final int TURN_RECORDS = 40_000;

  private final FilterScene scene;
  private long clock;
  private int record;

  private FilterBenchmark(FilterScene scene) {
    this.scene = scene;
  }

  public static void main(String[] args) {
    List<FilterPolicy> policies = List.of(FilterPolicy.values());
    System.out.println(
        "| Queries | Selectivity | Correlated | sampling | "
            + policies.stream()
                .map(policy -> policy.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                .collect(Collectors.joining(" | "))
            + " |");
    System.out.println("|--:|---|---|" + "--:|".repeat(policies.size() + 1));
    for (int queries : List.of(1, 8)) {
      for (boolean drift : List.of(false, true)) {
        for (int gamma : List.of(1, 4)) {
          System.out.println(
              "| "
                  + queries
                  + " | "
                  + (drift ? "drifting" : "stable")
                  + " | "
                  + (gamma > 1 ? "yes" : "no")
                  + " | "
                  + row(policies, queries, drift, gamma)
                  + " |");
        }
      }
    }
  }

  /** Each cost over the oracle's: the mean, and the worst number of filters. */
  private static String row(List<FilterPolicy> policies, int queries, boolean drift, int gamma) {
    double[][] ratios = new double[policies.size() + 1][FILTERS_EACH.size()];
    for (int size = 0; size < FILTERS_EACH.size(); size++) {
      for (int seed = 0; seed < SEEDS; seed++) {
        FilterScene scene =
            new FilterScene(
                queries, FILTERS_EACH.get(size), drift, gamma, (long) size * SEEDS + seed);
        FilterBaselines baselines = new FilterBaselines(scene);
        double oracle = baselines.oracle();
        for (int column = 0; column < ratios.length; column++) {
          ratios[column][size] +=
              (column == 0
                      ? baselines.sampling()
                      : new FilterBenchmark(scene).nanos(policies.get(column - 1)))
                  / oracle
                  / SEEDS;
        }
      }
    }
    return Arrays.stream(ratios)
        .map(sizes -> Arrays.stream(sizes).summaryStatistics())
        .map(ratio -> String.format(Locale.ROOT, "%.2f (%.2f)", ratio.getAverage(), ratio.getMax()))
        .collect(Collectors.joining(" | "));
  }

  private double nanos(FilterPolicy policy) {
    FilterAnswers shared = new FilterAnswers(policy, () -> 0, () -> clock);
    List<Conjunction<Integer, Integer>> members = new ArrayList<>();
    long[] pipelines =
        scene.pipelines(); // In a task too, every mapper is set up before the first gets a record.
    scene.queries.forEach(query -> members.add(shared.join(filters(query), () -> record)));
    long start = System.nanoTime();
    for (int first = 0; first < FilterScene.RECORDS; first += TURN_RECORDS) {
      for (int member = 0; member < scene.queries.size(); member++) {

        for (record = first;
            record < Math.min(FilterScene.RECORDS, first + TURN_RECORDS);
            record++) {
          long wanted = pipelines[member];
          if (members.get(member).test(0, 0) != ((scene.passes[record] & wanted) == wanted)) {
            throw new IllegalStateException(policy + " gave a wrong answer");
          }
        }
      }
    }
    return (double) (clock + System.nanoTime() - start);
  }

  private Map<String, BiPredicate<Integer, Integer>> filters(int[] query) {
    Map<String, BiPredicate<Integer, Integer>> filters = new LinkedHashMap<>();
    for (int filter : query) {
      filters.put(
          "filter " + filter,
          (key, value) -> {
            clock += scene.costs[filter];
            return (scene.passes[record] >> filter & 1) == 1;
          });
    }
    return filters;
  }
}
