package io.mrshare.store.history;

import static java.util.Objects.requireNonNull;

import io.mrshare.plan.cost.Fit;

/**
 * The time that a finished group took. The names are part of the stored format.
 *
 * @param run Hadoop's id of the group
 * @param site the cluster and queue, or the machine
 */
public record GroupEntry(String run, String site, long time, Fit.Timing timing) {
  public GroupEntry {
    requireNonNull(run);
    requireNonNull(site);
    requireNonNull(timing);
  }
}
