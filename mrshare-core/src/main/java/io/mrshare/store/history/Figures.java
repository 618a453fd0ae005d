package io.mrshare.store.history;

import static java.util.Objects.requireNonNull;

import io.mrshare.plan.cost.Rates;
import io.mrshare.plan.grouping.Sketch;
import java.util.Arrays;
import java.util.List;

/**
 * What one sample or run showed of a job. The names are part of the stored format.
 *
 * @param outputRatio bytes that the mapper emits for each byte of input
 * @param combinerRatio pairs that are shuffled for each pair emitted
 * @param heapBytes what the mapper keeps in memory
 * @param partitionShares each reducer's part of the pairs; empty if unknown
 * @param sketch of its map output; entries that were stored without one read as having an empty one
 */
public record Figures(
    double outputRatio,
    double pairsPerByte,
    double combinerRatio,
    Rates rates,
    long heapBytes,
    List<Double> partitionShares,
    List<FrequentKey> frequentKeys,
    Sketch sketch) {
  /** What reducing takes where it has not been measured. */
  public static final double REDUCE_SECONDS_PER_SHUFFLED_BYTE = 20e-9;

  private static final int MAX_SHARES = 1000;

  /** A key as text, and its part of the pairs that the mapper emits. */
  public record FrequentKey(String key, double share) {
    public FrequentKey {
      requireNonNull(key);
      Rates.requireAmounts(share);
    }
  }

  public Figures {
    requireNonNull(rates);
    Rates.requireAmounts(outputRatio, pairsPerByte, combinerRatio, (double) heapBytes);
    partitionShares.forEach(Rates::requireAmounts);
    partitionShares = List.copyOf(partitionShares);
    frequentKeys = List.copyOf(frequentKeys);
    sketch = java.util.Objects.requireNonNullElse(sketch, Sketch.NONE);
  }

  /** A cautious guess: a mapper as costly as a word count's, that emits as much as it reads. */
  public static Figures assumed(boolean reduces, boolean combines) {
    return assumed(reduces ? 1 : 0, combines);
  }

  /** The same for a mapper that is expected to emit so much for each byte. */
  public static Figures assumed(double output, boolean combines) {
    double combiner = combines ? 0.25 : 1;
    return new Figures(
        output,
        output * 0.02,
        combiner,
        new Rates(
            output * combiner,
            2.5e-9,
            20e-9,
            0,
            output * combiner * REDUCE_SECONDS_PER_SHUFFLED_BYTE),
        0,
        List.of(),
        List.of(),
        Sketch.NONE);
  }

  /** Amounts as parts of their sum. Nothing where there are too many to keep, or all are zero. */
  public static List<Double> shares(double[] amounts) {
    double sum = Arrays.stream(amounts).sum();
    return sum == 0 || amounts.length > MAX_SHARES
        ? List.of()
        : Arrays.stream(amounts).mapToObj(amount -> Math.round(amount / sum * 1e5) / 1e5).toList();
  }

  public Figures withHeap(long bytes) {
    return new Figures(
        outputRatio,
        pairsPerByte,
        combinerRatio,
        rates,
        bytes,
        partitionShares,
        frequentKeys,
        sketch);
  }
}
