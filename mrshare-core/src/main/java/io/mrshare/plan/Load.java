package io.mrshare.plan;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/**
 * The data of a job or a group, which is all that the paper's cost depends on.
 *
 * @param inputBytes the paper's |I|
 * @param maps m
 * @param shuffleBytes |D| for a job, |X| for a group
 */
public record Load(long inputBytes, int maps, double shuffleBytes) {
  /** The load of running the jobs as one: shared splits are read once, and map outputs add up. */
  public static Load of(Collection<JobProfile> jobs) {
    Map<String, Long> splits = new HashMap<>();
    double shuffled = 0;
    for (JobProfile job : jobs) {
      splits.putAll(job.splits());
      shuffled += job.outputRatio() * job.inputBytes();
    }
    return new Load(
        splits.values().stream().mapToLong(Long::longValue).sum(), splits.size(), shuffled);
  }
}
