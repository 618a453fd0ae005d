package io.mrshare.plan.cost;

/**
 * What a job could share with others beyond the scan. Each number is the id of a job, or {@link
 * #NONE}.
 *
 * @param pool is equal among jobs whose map output is worth sharing
 * @param gamma the paper's γ for that pool: how much of the smaller jobs' output is their own
 * @param host a job of the pool whose map output contains all of this one's
 * @param twin is equal among jobs whose map functions are
 */
public record SharingIds(int pool, double gamma, int host, int twin) {
  public static final int NONE = -1;
  public static final SharingIds LOOSE = new SharingIds(NONE, 1, NONE, NONE);

  /** Of a twin's map time, the part that is its own partitioning, sorting and combining. */
  public static final double OWN_PART_OF_TWIN = 0.5;
}
