package io.mrshare.plan.cost;

/**
 * What a job takes for each byte of its input.
 *
 * @param shuffleRatio the paper's d: bytes shuffled
 * @param readSeconds reading and decompressing, which a group does once
 * @param mapSeconds CPU of the mapper, the sort and the combiner
 * @param waitSeconds time that the mapper waits for something else, such as a service or a pipe
 */
public record Rates(
    double shuffleRatio,
    double readSeconds,
    double mapSeconds,
    double waitSeconds,
    double reduceSeconds) {
  public Rates {
    requireAmounts(shuffleRatio, readSeconds, mapSeconds, waitSeconds, reduceSeconds);
  }

  public static void requireAmounts(double... amounts) {
    for (double amount : amounts) {
      if (!(amount >= 0) || Double.isInfinite(amount)) {
        throw new IllegalArgumentException("not a finite amount: " + amount);
      }
    }
  }

  public Rates withShuffleRatio(double ratio) {
    return new Rates(ratio, readSeconds, mapSeconds, waitSeconds, reduceSeconds);
  }
}
