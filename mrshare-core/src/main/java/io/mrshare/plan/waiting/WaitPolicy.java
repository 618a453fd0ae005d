package io.mrshare.plan.waiting;

import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.JobProfile;
import io.mrshare.plan.cost.Prediction;
import java.util.List;
import java.util.stream.Stream;

/**
 * Chooses a job's wait by trying each window on the recent arrivals over its input. A window gains
 * a shared scan for each job that joins a round, and costs what all its jobs wait.
 */
public final class WaitPolicy {
  /** How many arrivals of an input are remembered. */
  public static final int ARRIVALS = 24;

  private static final long SMALL_BYTES = 128L << 20;
  private static final List<Integer> WINDOW_SECONDS = List.of(1, 2, 5, 10, 20, 30, 60, 120, 300);

  private WaitPolicy() {}

  /** Such a job never waits, and nobody waits for it. */
  public static boolean isSmall(long inputBytes) {
    return inputBytes < SMALL_BYTES;
  }

  /** The seconds of a job's run that a like job would not repeat in the same group. */
  public static double saving(JobProfile job, CostModel model) {
    Prediction alone = model.predict(List.of(job));
    return alone.seconds()
        * Math.max(0, Math.min(1, 2 - model.predict(List.of(job, job)).cost() / alone.cost()));
  }

  /** Adds an arrival. Times are in milliseconds. */
  public static List<Long> remember(List<Long> arrivals, long now) {
    return Stream.concat(
            arrivals.stream().skip(Math.max(0, arrivals.size() + 1 - ARRIVALS)), Stream.of(now))
        .toList();
  }

  /** Zero unless some window would have gained. The last arrival is the job's own. */
  public static int seconds(List<Long> arrivals, double savingSeconds) {
    int best = 0;
    double bestGain = 0;
    for (int window : WINDOW_SECONDS) {
      double gain = 0;
      long closing = Long.MIN_VALUE;
      for (long arrival : arrivals) {
        if (arrival > closing) {
          closing = arrival + 1000L * window;
        } else {
          gain += savingSeconds;
        }
        gain -= (closing - arrival) / 1000.0;
      }
      if (gain > bestGain) {
        best = window;
        bestGain = gain;
      }
    }
    return best;
  }
}
