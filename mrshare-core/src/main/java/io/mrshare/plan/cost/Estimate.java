package io.mrshare.plan.cost;

/**
 * What is expected of a job.
 *
 * @param measured false where the rates are defaults
 * @param merged in a group's tasks
 * @param alone as it is, with Hadoop's own sort
 * @param heapBytes what its mapper keeps in memory
 */
public record Estimate(boolean measured, Rates merged, Rates alone, long heapBytes) {}
