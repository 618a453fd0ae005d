package io.mrshare.plan.cost;

/**
 * The three parts of a group's time, in seconds; or a site's factor for each of them. {@link
 * CostModel} computes them.
 *
 * @param job starting and ending the MapReduce job
 * @param tasks starting containers
 * @param compute everything that depends on the data
 */
public record Terms(double job, double tasks, double compute) {
  /** The factors of a site where nothing has run yet. */
  public static final Terms UNFITTED = new Terms(1, 1, 1);

  public Terms {
    Rates.requireAmounts(job, tasks, compute);
  }

  public double dot(Terms factors) {
    return job * factors.job + tasks * factors.tasks + compute * factors.compute;
  }
}
