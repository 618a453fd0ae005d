package io.mrshare.plan;

import java.util.Map;

/**
 * What the planner knows about a member.
 *
 * @param id unique within one plan
 * @param splits the length of each input split, by a name that is equal where a scan can be shared
 * @param outputRatio the paper's d: bytes shuffled for each byte of input
 */
public record JobProfile(int id, Map<String, Long> splits, double outputRatio) {
  public JobProfile {
    if (!(outputRatio >= 0) || Double.isInfinite(outputRatio)) {
      throw new IllegalArgumentException(
          "output ratio must be finite and not negative: " + outputRatio);
    }
    splits = Map.copyOf(splits);
  }

  public long inputBytes() {
    return splits.values().stream().mapToLong(Long::longValue).sum();
  }
}
