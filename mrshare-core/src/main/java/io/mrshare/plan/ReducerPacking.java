package io.mrshare.plan;

import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/** Shares the members' reduce partitions among as few reduce tasks as their size calls for. */
public final class ReducerPacking {
  private ReducerPacking() {}

  /** The task of each partition: largest first, each to the task with the least so far. */
  public static int[] assign(double[] partitionBytes, long bytesPerTask, int leastTasks) {
    double wanted = Math.ceil(Arrays.stream(partitionBytes).sum() / bytesPerTask);
    int tasks = (int) Math.min(partitionBytes.length, Math.max(leastTasks, wanted));
    double[] load = new double[tasks];
    PriorityQueue<Integer> lightest =
        new PriorityQueue<>(
            Comparator.<Integer>comparingDouble(task -> load[task])
                .thenComparing(Comparator.naturalOrder()));
    IntStream.range(0, tasks).forEach(lightest::add);
    int[] taskOf = new int[partitionBytes.length];
    IntStream.range(0, taskOf.length)
        .boxed()
        .sorted(Comparator.comparingDouble(partition -> -partitionBytes[partition]))
        .forEachOrdered(
            partition -> {
              int task = lightest.remove();
              taskOf[partition] = task;
              // An empty partition still counts a little, so that no task stays without one.
              load[task] += partitionBytes[partition] + 1;
              lightest.add(task);
            });
    return taskOf;
  }
}
