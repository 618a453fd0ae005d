package io.mrshare.assess;

import io.mrshare.report.Words;
import java.util.ArrayList;
import java.util.List;

/**
 * The result of {@code mrshare assess}. The names are those of its JSON form.
 *
 * @param jobs those that succeeded and could be read
 * @param merged jobs in groups of several
 * @param onWorkers jobs on workers, merged or not
 * @param seconds for how long any job was under way, as recorded
 * @param obstacles the commonest first
 * @param largestGroups by their number of jobs
 */
public record Assessment(
    int version,
    long jobs,
    long unsuccessful,
    long skipped,
    int nodes,
    int cores,
    double windowSeconds,
    long merged,
    long groups,
    long onWorkers,
    long asTheyAre,
    long inputBytes,
    long predictedInputBytes,
    double seconds,
    double predictedSeconds,
    List<Obstacle> obstacles,
    List<Group> largestGroups) {
  static final int VERSION = 1;

  /** One reason, and how many jobs it has affected. */
  public record Obstacle(String reason, long jobs, String example) {}

  /** Jobs that would have merged, by their ids. */
  public record Group(long number, List<String> jobs, String input, boolean onWorker) {}

  /** One line of {@code jobs.jsonl}. Jobs with the same {@code group} would have merged. */
  public record Job(
      String id, String name, long group, boolean merged, boolean onWorker, String obstacle) {}

  /** As people read it. */
  public List<String> lines() {
    List<String> lines = new ArrayList<>();
    lines.add(
        "Assessed "
            + Words.count(jobs, "job")
            + "; left out "
            + unsuccessful
            + " that did not succeed and "
            + skipped
            + " that could not be read.");
    if (jobs == 0) {
      return lines;
    }
    lines.add(
        "Assumed: "
            + Words.count(nodes, "node")
            + " with "
            + Words.count(cores, "core")
            + " in all, and that jobs within "
            + Words.seconds(windowSeconds)
            + " could be submitted together.");
    lines.add("");
    lines.add(
        "Would have merged:     "
            + Words.count(merged, "job")
            + " in "
            + Words.count(groups, "group"));
    lines.add("Would run on a worker: " + Words.count(onWorkers, "job"));
    lines.add("Would run as they did: " + Words.count(asTheyAre, "job"));
    lines.add(
        "Input read:            "
            + Words.size(predictedInputBytes)
            + " in place of "
            + Words.size(inputBytes));
    lines.add(
        "Time with jobs:        "
            + Words.seconds(predictedSeconds)
            + " in place of "
            + Words.seconds(seconds)
            + ", a predicted gain of "
            + Words.number(seconds / Math.max(0.001, predictedSeconds))
            + "x");
    if (!largestGroups.isEmpty()) {
      lines.addAll(List.of("", "Largest groups:"));
      largestGroups.forEach(
          group ->
              lines.add(
                  "  "
                      + Words.count(group.jobs.size(), "job")
                      + " over "
                      + group.input
                      + ": "
                      + String.join(" ", group.jobs.stream().limit(3).toList())
                      + (group.jobs.size() > 3 ? " ..." : "")));
    }
    if (!obstacles.isEmpty()) {
      lines.addAll(List.of("", "Commonest obstacles:"));
      obstacles.forEach(
          obstacle ->
              lines.add(
                  "  "
                      + Words.count(obstacle.jobs, "job")
                      + ", such as "
                      + obstacle.example
                      + ": "
                      + obstacle.reason));
    }
    return lines;
  }
}
