package io.mrshare.plan.cost;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/**
 * Shares the members' reduce partitions among tasks: small ones share a task, and heavy ones get
 * their own.
 */
public final class ReducerPacking {
  /** Reducing for this long fills a task, however few the bytes. */
  private static final double TASK_SECONDS = 120;

  /** A reduce task keeps every partition's committer until it commits. */
  private static final double PARTITIONS_PER_TASK = 128;

  private ReducerPacking() {}

  /** What is predicted of one partition. */
  public record Partition(double bytes, double seconds) {
    /** Together with the same partition of another member of its pool. */
    public Partition with(Partition other, double gamma) {
      return new Partition(
          Math.max(bytes, other.bytes) + gamma * Math.min(bytes, other.bytes),
          seconds + other.seconds);
    }
  }

  /**
   * The task of each partition. The small ones go largest first, each to the task with the least so
   * far.
   */
  public static int[] assign(List<Partition> partitions, long bytesPerTask) {
    double[] sizes =
        partitions.stream()
            .mapToDouble(partition -> size(1, partition.bytes, partition.seconds, bytesPerTask))
            .toArray();
    int heavy = (int) Arrays.stream(sizes).filter(size -> size >= 1).count();
    int tasks = heavy + (int) Math.ceil(Arrays.stream(sizes).filter(size -> size < 1).sum());
    double[] load = new double[tasks];
    PriorityQueue<Integer> lightest =
        new PriorityQueue<>(
            Comparator.<Integer>comparingDouble(task -> load[task])
                .thenComparing(Comparator.naturalOrder()));
    IntStream.range(0, tasks).forEach(lightest::add);
    int[] taskOf = new int[sizes.length];
    IntStream.range(0, taskOf.length)
        .boxed()
        .sorted(Comparator.comparingDouble(partition -> -sizes[partition]))
        .forEachOrdered(
            partition -> {
              int task = lightest.remove();
              taskOf[partition] = task;
              load[task] += sizes[partition];
              if (sizes[partition] < 1) {
                lightest.add(task);
              }
            });
    return taskOf;
  }

  /** No way of spreading these totals over the partitions is given more tasks. */
  static int mostTasks(int partitions, double bytes, double seconds, long bytesPerTask) {
    return (int) Math.min(partitions, Math.ceil(size(partitions, bytes, seconds, bytesPerTask)));
  }

  /** In tasks. */
  private static double size(int partitions, double bytes, double seconds, long bytesPerTask) {
    return partitions / PARTITIONS_PER_TASK + bytes / bytesPerTask + seconds / TASK_SECONDS;
  }
}
