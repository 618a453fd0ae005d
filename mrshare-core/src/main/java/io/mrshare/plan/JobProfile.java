package io.mrshare.plan;

import java.util.Map;

/**
 * What the planner knows about a member.
 *
 * @param id its position in the round
 * @param splits the length of each input split, by a name that is equal where a scan can be shared
 * @param ownHeapBytes the heap of its own map tasks, which any group of its has too
 */
public record JobProfile(
    int id,
    Map<String, Long> splits,
    int reducers,
    Placement placement,
    long ownHeapBytes,
    Estimate estimate,
    Ties ties) {
  /** Where a job's tasks may run. */
  public enum Placement {
    /** In its own job only. */
    AS_IT_IS,
    /** Also in a group's containers. */
    CONTAINERS,
    /** Also inside a group's ApplicationMaster. */
    ANYWHERE
  }

  public JobProfile {
    splits = Map.copyOf(splits);
  }

  /** One that shares only scans. */
  public JobProfile(
      int id,
      Map<String, Long> splits,
      int reducers,
      Placement placement,
      long ownHeapBytes,
      Estimate estimate) {
    this(id, splits, reducers, placement, ownHeapBytes, estimate, Ties.LOOSE);
  }

  /** The paper's d. */
  public double outputRatio() {
    return estimate.merged().shuffleRatio();
  }

  public long inputBytes() {
    return splits.values().stream().mapToLong(Long::longValue).sum();
  }
}
