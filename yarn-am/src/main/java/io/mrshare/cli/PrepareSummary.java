package io.mrshare.cli;

import io.mrshare.report.Report;
import io.mrshare.report.State;
import io.mrshare.report.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The last lines of {@code prepare}: what the store now holds, and what it lacks and why. */
final class PrepareSummary {
  private final List<String> prepared = new ArrayList<>();
  private final List<String> unprepared = new ArrayList<>();

  private PrepareSummary() {}

  static List<String> of(Report report) {
    PrepareSummary summary = new PrepareSummary();
    for (Report.Job job : report.jobs()) {
      List<Report.Member> members =
          report.members().stream().filter(member -> member.job().equals(job.name())).toList();
      members.forEach(member -> summary.add(member, job));
      if (members.isEmpty()) {
        summary.unprepared.add(job.name() + ": " + outcome(job));
      }
    }
    return summary.lines();
  }

  private void add(Report.Member member, Report.Job job) {
    Report.Reuse reuse = member.reuse();
    String name = member.name() + ": ";
    String cause =
        member.diagnostics().isBlank() ? outcome(job) : Words.firstLine(member.diagnostics());
    if (reuse == null) {
      unprepared.add(name + (member.state() == State.PLANNED ? "reuse is off for it" : cause));
      return;
    } else if (!reuse.obstacle().isEmpty()) {
      unprepared.add(name + reuse.obstacle());
      return;
    }
    int kept = reuse.reusedSplits() + reuse.keptSplits();
    if (kept > 0) {
      prepared.add(
          name
              + Words.count(kept, "split")
              + " kept ("
              + Words.size(reuse.reusedBytes() + reuse.keptBytes())
              + " of input), "
              + reuse.keptSplits()
              + " new");
    } else if (reuse.mapped().isEmpty()) {
      unprepared.add(name + "it has no input");
    }
    reuse.unkept().forEach((why, splits) -> addUnkept(name, splits, why));
    // A member that failed or was stopped has splits with no outcome.
    int unmapped = sum(reuse.mapped()) - reuse.keptSplits() - sum(reuse.unkept());
    if (unmapped > 0) {
      addUnkept(name, unmapped, cause);
    }
  }

  private void addUnkept(String name, int splits, String why) {
    unprepared.add(name + Words.count(splits, "split") + ": " + why);
  }

  private List<String> lines() {
    List<String> lines = new ArrayList<>();
    lines.add(prepared.isEmpty() ? "Nothing is prepared." : "Prepared:");
    prepared.forEach(line -> lines.add("  " + line));
    if (!unprepared.isEmpty()) {
      lines.add("Not prepared:");
      unprepared.forEach(line -> lines.add("  " + line));
    }
    return lines;
  }

  private static String outcome(Report.Job job) {
    return job.reason().isEmpty() ? job.state().word() : job.reason();
  }

  private static int sum(Map<String, Integer> splitsByReason) {
    return splitsByReason.values().stream().mapToInt(Integer::intValue).sum();
  }
}
