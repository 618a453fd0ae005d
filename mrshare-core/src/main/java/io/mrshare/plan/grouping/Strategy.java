package io.mrshare.plan.grouping;

/** The ways to group a round. */
public enum Strategy {
  /** Every job runs as it is. */
  NONE,
  /** The paper's GreedyShare: whatever can share a scan does. */
  GREEDY,
  /** The paper's MultiSplitJobs, for jobs with the same input. */
  MRSHARE,
  /** That, improved under the full model and kept within the limits. */
  AUTO
}
