package io.mrshare.plan.cost;

/**
 * What a site has to run groups on.
 *
 * @param embedded whether every group is one JVM on this machine
 * @param cores in all
 * @param taskThreads the most cores that one task can have
 * @param taskMemoryMb the largest container that a task is sure to get; embedded, a group's heap
 * @param workerMemoryMb the same for a worker
 */
public record Capacity(
    boolean embedded, int cores, int taskThreads, int taskMemoryMb, int workerMemoryMb) {
  public Capacity withMemoryUpTo(int mb) {
    return new Capacity(
        embedded, cores, taskThreads, Math.min(mb, taskMemoryMb), Math.min(mb, workerMemoryMb));
  }
}
