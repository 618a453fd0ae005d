package io.mrshare.coordinator.planning;

import io.mrshare.coordinator.launch.GroupRun;
import io.mrshare.coordinator.members.Measurement;
import io.mrshare.coordinator.members.Member;
import io.mrshare.plan.cost.CostModel;
import io.mrshare.plan.cost.Rates;
import io.mrshare.plan.cost.Shape;
import io.mrshare.plan.grouping.Sketch;
import io.mrshare.protocol.group.Saving;
import io.mrshare.protocol.group.Usage;
import io.mrshare.store.history.Figures;
import io.mrshare.store.history.JobEntry;
import java.util.ArrayList;
import java.util.List;

/** Turns what a group has measured into entries of the history. */
final class MeasuredEntries {
  private static final double NANO = 1e-9;

  private MeasuredEntries() {}

  static List<JobEntry> of(GroupRun run, double seconds) {
    List<JobEntry> entries = new ArrayList<>();
    for (int i = 0; i < run.members.size(); i++) {
      Member member = run.members.get(i);
      Figures before = run.estimate.knowledge().get(i).figures();
      Measurement measured = run.measurements.get(member);
      if (run.exhaustedHeapBytes() > 0 && run.members.size() > 1) {
        // Nobody knows whose objects they were. The halves that run next show which had few.
        entries.add(
            member.entry(
                JobEntry.Kind.OUT_OF_MEMORY,
                before.withHeap(
                    Math.max(before.heapBytes(), run.exhaustedHeapBytes() / run.members.size()))));
      } else if (measured != null && member.inputBytes > 0) {
        boolean asItIs = run.estimate.shape().equals(Shape.AS_IT_IS);
        Usage maps = measured.maps();
        entries.add(
            member.entry(
                asItIs ? JobEntry.Kind.AS_IT_IS : JobEntry.Kind.MERGED,
                new Figures(
                    (double) maps.pairBytes() / member.inputBytes,
                    (double) maps.pairs() / member.inputBytes,
                    maps.pairs() == 0 ? 1 : (double) maps.shuffledPairs() / maps.pairs(),
                    asItIs
                        ? ratesAlone(run, measured, member.inputBytes, seconds)
                        : ratesMerged(run, measured, member.inputBytes),
                    heap(run, before.heapBytes()),
                    Figures.shares(
                        measured.reduces().stream().mapToDouble(Usage::shuffledPairs).toArray()),
                    before.frequentKeys(),
                    maps.sketch().equals(Sketch.NONE) ? before.sketch() : maps.sketch())));
      }
    }
    return entries;
  }

  /** Members take turns at reading, and their output is compressed together. */
  private static Rates ratesMerged(GroupRun run, Measurement measured, long bytes) {
    Usage all =
        run.measurements.values().stream().map(Measurement::maps).reduce(Usage.NONE, Usage::plus);
    Usage maps = measured.maps();
    return new Rates(
        (double) maps.shuffledBytes()
            / bytes
            * run.totals().shuffledBytes()
            / Math.max(
                1,
                all.shuffledBytes()
                    - run.totals().savings().stream().mapToLong(Saving::bytes).sum()),
        all.readNanos()
            * NANO
            / Math.max(
                1,
                Math.max(run.totals().bytesRead(), run.estimate.prediction().load().inputBytes())),
        maps.cpuNanos() * NANO / bytes,
        maps.waitNanos() * NANO / bytes,
        measured.reduceNanos() * NANO / bytes);
  }

  /**
   * The local runner has no CPU counter and times tasks coarsely, but it runs one at a time, so the
   * job's time is theirs.
   */
  private static Rates ratesAlone(GroupRun run, Measurement measured, long bytes, double seconds) {
    CostModel model = run.estimate.model();
    Usage maps = measured.maps();
    double scale =
        model.capacity().embedded()
            ? Math.max(0, seconds - model.jobStartSeconds())
                / Math.max(1, maps.cpuNanos() + measured.reduceNanos())
            : NANO;
    return new Rates(
        (double) maps.shuffledBytes() / bytes,
        0,
        maps.cpuNanos() * scale / bytes,
        0,
        measured.reduceNanos() * scale / bytes);
  }

  /** The members cannot have kept more than the JVM held. */
  private static long heap(GroupRun run, long expected) {
    long kept = run.estimate.keptHeapBytes();
    return run.totals().peakHeapBytes() > 0 && run.totals().peakHeapBytes() < kept
        ? (long) ((double) expected * run.totals().peakHeapBytes() / kept)
        : expected;
  }
}
