package io.mrshare.plan.grouping;

import io.mrshare.plan.cost.Estimate;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Rates;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Jobs for the planner's tests. */
final class Profiles {
  private Profiles() {}

  static Map<String, Long> splits(int first, int end, long bytes) {
    return IntStream.range(first, end)
        .boxed()
        .collect(Collectors.toMap(split -> "split" + split, split -> bytes));
  }

  static JobProfile job(int id, Map<String, Long> splits, Rates rates, long heapBytes) {
    return new JobProfile(
        id,
        splits,
        4,
        JobProfile.Placement.CONTAINERS,
        800L << 20,
        new Estimate(true, rates, rates, heapBytes));
  }

  /** Every way to divide the items into groups. */
  static <T> List<List<List<T>>> partitions(List<T> items) {
    if (items.isEmpty()) {
      return List.of(List.of());
    }
    List<List<List<T>>> all = new ArrayList<>();
    for (List<List<T>> rest : partitions(items.subList(1, items.size()))) {
      for (int i = 0; i <= rest.size(); i++) {
        List<List<T>> groups = new ArrayList<>(rest);
        List<T> joined = new ArrayList<>(i < rest.size() ? groups.remove(i) : List.of());
        joined.add(items.get(0));
        groups.add(joined);
        all.add(groups);
      }
    }
    return all;
  }
}
