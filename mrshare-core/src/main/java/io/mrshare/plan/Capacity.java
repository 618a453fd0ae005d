package io.mrshare.plan;

/**
 * What a site has to run groups on.
 *
 * @param cores in all
 * @param taskThreads the most cores that one task can have
 * @param taskMemoryMb the largest container that a task is sure to get
 * @param masterMemoryMb the same for a MapReduce ApplicationMaster
 */
public record Capacity(int cores, int taskThreads, int taskMemoryMb, int masterMemoryMb) {}
