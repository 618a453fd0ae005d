package io.mrshare.plan.cost;

import java.util.List;

/**
 * Fits a site's factors to the groups that have finished there, by least squares of the relative
 * error.
 */
public final class Fit {
  /** How much less each older group counts. */
  private static final double DECAY = 0.9;

  /** The pull towards 1, which settles the factors that the groups say little about. */
  private static final double PRIOR = 0.003;

  private static final double LEAST = 0.2;
  private static final double MOST = 10;
  private static final int SWEEPS = 200;

  private Fit() {}

  /** What the unfitted model makes of a group's measured work, and how long the group took. */
  public record Timing(Terms terms, double seconds) {
    public Timing {
      Rates.requireAmounts(terms.job(), seconds);
    }
  }

  /**
   * A group that waited long in a queue has a relative error below 1, so it moves the result
   * little.
   */
  public static Terms of(List<Timing> newestFirst) {
    double[][] normal = {{PRIOR, 0, 0}, {0, PRIOR, 0}, {0, 0, PRIOR}};
    double[] target = {PRIOR, PRIOR, PRIOR};
    double age = 1;
    for (Timing timing : newestFirst) {
      double[] terms = {timing.terms.job(), timing.terms.tasks(), timing.terms.compute()};
      double weight = age / Math.pow(Math.max(0.1, timing.seconds), 2);
      for (int i = 0; i < terms.length; i++) {
        target[i] += weight * terms[i] * timing.seconds;
        for (int j = 0; j < terms.length; j++) {
          normal[i][j] += weight * terms[i] * terms[j];
        }
      }
      age *= DECAY;
    }
    // Gauss-Seidel, which lets each factor be kept within its bounds.
    double[] factors = {1, 1, 1};
    for (int step = 0; step < SWEEPS * factors.length; step++) {
      int i = step % factors.length;
      double rest = target[i];
      for (int j = 0; j < factors.length; j++) {
        rest -= j == i ? 0 : normal[i][j] * factors[j];
      }
      factors[i] = Math.max(LEAST, Math.min(MOST, rest / normal[i][i]));
    }
    return new Terms(factors[0], factors[1], factors[2]);
  }
}
