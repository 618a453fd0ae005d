package io.mrshare.coordinator.stragglers;

/** SkewTune's ω, as measured in this run: from the order to split until a range's first record. */
final class Overhead {
  private double warm = 0.5;
  private double cold;

  Overhead(double startSeconds) {
    cold = startSeconds + warm;
  }

  /** With a helper that is waiting, or with one that has to be started. */
  double seconds(boolean isWarm) {
    return isWarm ? warm : cold;
  }

  /** Each measurement counts as much as all before it. */
  void note(boolean isWarm, double seconds) {
    if (isWarm) {
      warm = (warm + seconds) / 2;
    } else {
      cold = (cold + seconds) / 2;
    }
  }
}
