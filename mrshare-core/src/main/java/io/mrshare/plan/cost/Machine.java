package io.mrshare.plan.cost;

/**
 * The constants of the cost model.
 *
 * @param readSecondsPerByte the paper's C_r, reading input
 * @param localSecondsPerByte C_l, one read or write of intermediate data
 * @param transferSecondsPerByte C_t, the shuffle
 * @param sortBufferBytes map output that one task sorts without a merge pass
 * @param mergeFactor B, the runs merged in one pass
 * @param jobStartSeconds the fixed cost of a MapReduce job
 * @param taskStartSeconds the fixed cost of a map task
 */
public record Machine(
    double readSecondsPerByte,
    double localSecondsPerByte,
    double transferSecondsPerByte,
    long sortBufferBytes,
    int mergeFactor,
    double jobStartSeconds,
    double taskStartSeconds) {
  private static final double SECONDS_PER_BYTE = 1 / 400e6;

  /** A YARN cluster on which nothing has been measured. */
  public static final Machine YARN = withStartUp(5, 2.5);

  public Machine {
    if (sortBufferBytes < 1 || mergeFactor < 2) {
      throw new IllegalArgumentException("sorting needs a buffer and a merge factor of at least 2");
    }
  }

  /** Disks of 400 MB/s, the paper's ratios f = 1 and g = 2.3, and Hadoop's default sort. */
  public static Machine withStartUp(double jobSeconds, double taskSeconds) {
    return new Machine(
        SECONDS_PER_BYTE,
        SECONDS_PER_BYTE,
        2.3 * SECONDS_PER_BYTE,
        100L << 20,
        10,
        jobSeconds,
        taskSeconds);
  }
}
