package io.mrshare.coordinator.stragglers;

import io.mrshare.protocol.ranges.Offer;
import io.mrshare.report.Report;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the report says about stragglers. Not thread-safe. */
final class MitigationLog {
  /** Of split tasks, and of those that were left. */
  private static final int MAX_ENTRIES = 500;

  private final Map<String, Entry> split = new LinkedHashMap<>();
  private final Map<String, Report.Straggler> left = new LinkedHashMap<>();

  /** One run of a range, while it lasts. */
  static final class Help {
    private final String worker;
    private final boolean warm;
    private final double ordered;
    private final double start;
    private @Nullable Double waitSeconds;
    private double end;
    private String outcome = "running";

    private Help(String worker, boolean warm, double ordered, double start) {
      this.worker = worker;
      this.warm = warm;
      this.ordered = ordered;
      this.start = start;
      end = start;
    }

    /** Returns whether that is news. */
    boolean setUp(double seconds) {
      boolean first = waitSeconds == null;
      waitSeconds = Report.seconds(start - ordered + seconds);
      return first;
    }

    void end(double now, String how) {
      end = now;
      outcome = how;
    }

    private Report.Range toReport() {
      return new Report.Range(
          worker, warm, Report.seconds(start), Report.seconds(end - start), waitSeconds, outcome);
    }
  }

  private static final class Entry {
    final int group;
    final double start;
    final double remainingSeconds;
    final Set<String> members = new LinkedHashSet<>();
    final List<Help> helps = new ArrayList<>();
    final Map<String, String> mismatches = new LinkedHashMap<>();
    int ranges;

    Entry(int group, double start, double remainingSeconds) {
      this.group = group;
      this.start = start;
      this.remainingSeconds = remainingSeconds;
    }
  }

  void split(TrackedAttempt task, Offer offer, double ordered, double remainingSeconds) {
    if (split.size() < MAX_ENTRIES || split.containsKey(task.name())) {
      Entry entry =
          split.computeIfAbsent(
              task.name(), name -> new Entry(task.group, ordered, remainingSeconds));
      entry.ranges += offer.ranges().size();
      entry.members.addAll(offer.members());
    }
  }

  Help help(TrackedAttempt task, String worker, boolean warm, double ordered, double now) {
    Help help = new Help(worker.equals(task.name()) ? "owner" : worker, warm, ordered, now);
    Optional.ofNullable(split.get(task.name())).ifPresent(entry -> entry.helps.add(help));
    return help;
  }

  void mismatch(String attempt, List<String> members, String reason) {
    Entry entry = split.get(attempt);
    if (entry != null) {
      members.forEach(member -> entry.mismatches.putIfAbsent(member, reason));
    }
  }

  /** The first reason for each task is kept. */
  void left(Report.Straggler straggler) {
    if (left.size() < MAX_ENTRIES) {
      left.putIfAbsent(straggler.task(), straggler);
    }
  }

  void forget(Collection<Integer> groups) {
    split.values().removeIf(entry -> groups.contains(entry.group));
    left.values().removeIf(straggler -> groups.contains(straggler.group()));
  }

  /** Ranges are listed only {@code inFull}, since a snapshot is taken every second. */
  Report.Skew toReport(boolean inFull) {
    return new Report.Skew(
        split.entrySet().stream()
            .map(
                task ->
                    new Report.Mitigation(
                        task.getKey(),
                        task.getValue().ranges,
                        task.getValue().group,
                        List.copyOf(task.getValue().members),
                        Report.seconds(task.getValue().start),
                        Report.seconds(task.getValue().remainingSeconds),
                        task.getValue().helps.stream()
                            .filter(help -> inFull)
                            .map(Help::toReport)
                            .toList(),
                        new LinkedHashMap<>(task.getValue().mismatches)))
            .toList(),
        List.copyOf(left.values()));
  }
}
