package io.mrshare.coordinator.planning;

import io.mrshare.coordinator.engine.YarnShape;
import io.mrshare.plan.cost.Rates;
import io.mrshare.protocol.group.SampleResult;
import io.mrshare.protocol.group.Usage;
import io.mrshare.protocol.job.Split;
import io.mrshare.protocol.job.Submission;
import io.mrshare.store.history.Figures;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** From a few hundred kilobytes of a member's input to all of it. */
final class Extrapolation {
  /** A sample runs without the optimizing compiler. */
  private static final double OPTIMIZED = 0.5;

  /** Less growth than this between two collections is noise. */
  private static final long HEAP_NOISE_BYTES = 256 << 10;

  private static final int KEYS = 5;

  private Extrapolation() {}

  /**
   * Nothing if the mapper was given no record. The first result is the one that weighed the heap.
   */
  static Optional<Figures> of(List<SampleResult> results, Submission job) {
    double bytes = sum(results, result -> result.end().bytes());
    double lateBytes = sum(results, result -> result.end().bytes() - result.middle().bytes());
    if (lateBytes <= 0) {
      return Optional.empty();
    }
    Usage total = results.stream().map(SampleResult::total).reduce(Usage.NONE, Usage::plus);
    double splitBytes = (double) job.inputBytes() / job.splits().size();
    double folding = folding(results, splitBytes);
    double shuffleRatio = total.shuffledBytes() / bytes * folding;
    // Set-up is paid for each split. Later probes find its classes loaded, but also its static
    // tables.
    SampleResult.Point setUp = results.get(0).start();
    Rates rates =
        new Rates(
            shuffleRatio,
            OPTIMIZED * total.readNanos() * 1e-9 / bytes,
            OPTIMIZED
                * 1e-9
                * (sum(results, result -> result.end().cpuNanos() - result.middle().cpuNanos())
                        / lateBytes
                    + setUp.cpuNanos() / splitBytes),
            1e-9
                * Math.max(
                    0,
                    sum(results, result -> result.end().waitNanos() - result.middle().waitNanos()))
                / lateBytes,
            shuffleRatio * Figures.REDUCE_SECONDS_PER_SHUFFLED_BYTE);
    return Optional.of(
        new Figures(
            total.pairBytes() / bytes,
            total.pairs() / bytes,
            total.pairs() == 0 || !job.hasCombiner()
                ? 1
                : folding * total.shuffledPairs() / total.pairs(),
            rates,
            heap(results.get(0), job),
            Figures.shares(
                IntStream.range(0, job.reducers())
                    .mapToDouble(
                        partition -> sum(results, result -> result.partitionBytes().get(partition)))
                    .toArray()),
            frequentKeys(results, total.pairs()),
            total.sketch()));
  }

  /**
   * How much less a whole split shuffles for each byte than the sample did. Distinct keys grow as a
   * power of the input (Heaps' law), and the sample's two halves show which.
   */
  private static double folding(List<SampleResult> results, double splitBytes) {
    double outputGrowth =
        sum(results, result -> result.end().output())
            / sum(results, result -> result.middle().output());
    double inputGrowth =
        sum(results, result -> result.end().bytes())
            / sum(results, result -> result.middle().bytes());
    double power = Math.log(outputGrowth) / Math.log(inputGrowth);
    double probeBytes = sum(results, result -> result.end().bytes()) / results.size();
    return power >= 0 && power < 1 ? Math.pow(Math.max(1, splitBytes / probeBytes), power - 1) : 1;
  }

  /**
   * What grows is taken to go on growing to the end of the longest split, within the job's own
   * heap.
   */
  private static long heap(SampleResult result, Submission job) {
    long growth = result.end().heapBytes() - result.middle().heapBytes();
    double sampled = result.end().bytes() - result.middle().bytes();
    double left =
        job.splits().stream().mapToLong(Split::length).max().orElse(0) - result.end().bytes();
    double more =
        growth > HEAP_NOISE_BYTES && sampled > 0 ? Math.max(0, left) * growth / sampled : 0;
    long kept = result.end().heapBytes();
    return Math.max(kept, Math.min((long) (kept + more), YarnShape.mapHeapBytes(job.conf())));
  }

  private static List<Figures.FrequentKey> frequentKeys(List<SampleResult> results, long pairs) {
    return results.stream()
        .flatMap(result -> result.frequentKeys().entrySet().stream())
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue, Long::sum, TreeMap::new))
        .entrySet()
        .stream()
        .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
        .limit(KEYS)
        .map(key -> new Figures.FrequentKey(key.getKey(), (double) key.getValue() / pairs))
        .toList();
  }

  private static double sum(List<SampleResult> results, ToDoubleFunction<SampleResult> amount) {
    return results.stream().mapToDouble(amount).sum();
  }
}
