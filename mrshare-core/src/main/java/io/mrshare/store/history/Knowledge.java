package io.mrshare.store.history;

import io.mrshare.plan.cost.Estimate;
import io.mrshare.plan.cost.Rates;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/**
 * What is known of a job: history, or else a sample, or else defaults.
 *
 * @param runs how many earlier runs the figures come from
 */
public record Knowledge(Source source, int runs, Figures figures, Estimate estimate) {
  /** What Hadoop's own sort takes for a pair, beyond what a group's takes. */
  private static final double STOCK_SECONDS_PER_PAIR = 1.5e-6;

  /** The two lengths before each record of Hadoop's own shuffle. */
  private static final int STOCK_BYTES_PER_PAIR = 2;

  /** A run on much less input shows its start-up more than its rates. */
  private static final int MAX_GROWTH = 16;

  /** Where figures come from. */
  public enum Source {
    HISTORY,
    SAMPLE,
    DEFAULTS
  }

  static Knowledge of(List<JobEntry> newestFirst, long inputBytes, Figures assumed) {
    List<JobEntry> usable =
        newestFirst.stream()
            .filter(
                entry ->
                    entry.kind() != JobEntry.Kind.OUT_OF_MEMORY
                        && entry.inputBytes() * MAX_GROWTH >= inputBytes)
            .toList();
    List<JobEntry> runs =
        usable.stream().filter(entry -> entry.kind() != JobEntry.Kind.SAMPLE).toList();
    List<JobEntry> best = runs.isEmpty() ? usable : runs;
    long heap =
        newestFirst.stream()
            .findFirst()
            .map(entry -> entry.figures().heapBytes())
            .orElse(assumed.heapBytes());
    Figures figures = (best.isEmpty() ? assumed : best.get(0).figures()).withHeap(heap);
    Optional<Rates> alone = mean(runs, JobEntry.Kind.AS_IT_IS);
    Rates merged =
        mean(runs, JobEntry.Kind.MERGED)
            .or(() -> mean(usable, JobEntry.Kind.SAMPLE))
            .or(() -> alone.map(rates -> inGroup(rates, figures)))
            .orElse(assumed.rates());
    return new Knowledge(
        best.isEmpty() ? Source.DEFAULTS : runs.isEmpty() ? Source.SAMPLE : Source.HISTORY,
        runs.size(),
        figures,
        new Estimate(
            !best.isEmpty(), merged, alone.orElseGet(() -> onStock(merged, figures)), heap));
  }

  /** With the job's own word for what it shuffles. */
  public Knowledge withShuffleRatio(double ratio) {
    return new Knowledge(
        source,
        runs,
        figures,
        new Estimate(
            estimate.measured(),
            estimate.merged().withShuffleRatio(ratio),
            estimate.alone().withShuffleRatio(ratio),
            estimate.heapBytes()));
  }

  /** Larger runs count more, and each one half as much as the next. */
  private static Optional<Rates> mean(List<JobEntry> newestFirst, JobEntry.Kind kind) {
    List<JobEntry> entries = newestFirst.stream().filter(entry -> entry.kind() == kind).toList();
    return entries.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Rates(
                mean(entries, Rates::shuffleRatio),
                mean(entries, Rates::readSeconds),
                mean(entries, Rates::mapSeconds),
                mean(entries, Rates::waitSeconds),
                mean(entries, Rates::reduceSeconds)));
  }

  private static double mean(List<JobEntry> newestFirst, ToDoubleFunction<Rates> rate) {
    double sum = 0;
    double weights = 0;
    for (int age = 0; age < newestFirst.size(); age++) {
      JobEntry entry = newestFirst.get(age);
      double weight = Math.scalb((double) Math.max(1, entry.inputBytes()), -age);
      sum += weight * rate.applyAsDouble(entry.figures().rates());
      weights += weight;
    }
    return sum / weights;
  }

  private static Rates onStock(Rates merged, Figures figures) {
    return new Rates(
        (figures.outputRatio() + STOCK_BYTES_PER_PAIR * figures.pairsPerByte())
            * figures.combinerRatio(),
        merged.readSeconds(),
        merged.mapSeconds() + STOCK_SECONDS_PER_PAIR * figures.pairsPerByte(),
        merged.waitSeconds(),
        merged.reduceSeconds());
  }

  private static Rates inGroup(Rates alone, Figures figures) {
    return new Rates(
        alone.shuffleRatio(),
        alone.readSeconds(),
        Math.max(
            alone.mapSeconds() / 4,
            alone.mapSeconds() - STOCK_SECONDS_PER_PAIR * figures.pairsPerByte()),
        alone.waitSeconds(),
        alone.reduceSeconds());
  }
}
