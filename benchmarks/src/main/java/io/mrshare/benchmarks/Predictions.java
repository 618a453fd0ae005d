package io.mrshare.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Locale;
import java.util.stream.StreamSupport;

/** How well each run of MRShare was foreseen, from its report. */
final class Predictions {
  private final StringBuilder table =
      new StringBuilder(
          """
      | Workload | Run | Wall s | Groups | Lost groups | Error in time | In bytes read | In bytes shuffled | Sampling |
      |---|--:|--:|--:|--:|--:|--:|--:|--:|
      """);

  void add(String setting, int run, double wall, JsonNode report) {
    List<JsonNode> groups = all(report, "groups");
    List<JsonNode> done =
        groups.stream().filter(group -> group.get("state").asText().equals("SUCCEEDED")).toList();
    double sampling =
        all(report, "samples").stream()
            .mapToDouble(sample -> sample.get("seconds").asDouble())
            .sum();
    table.append(
        String.format(
            Locale.ROOT,
            "| %s | %d | %.1f | %d | %d | %.0f%% | %.0f%% | %.0f%% | %.1f%% |%n",
            setting,
            run,
            wall,
            done.size(),
            groups.size() - done.size(),
            error(done, "predictedSeconds", "seconds"),
            error(done, "predictedBytesRead", "bytesRead"),
            error(done, "predictedShuffledBytes", "shuffledBytes"),
            100 * sampling / wall));
  }

  String table() {
    return table.toString();
  }

  /** In percent of the actual sum. One group's error does not cancel another's. */
  private static double error(List<JsonNode> groups, String predicted, String actual) {
    return 100
        * groups.stream()
            .mapToDouble(
                group -> Math.abs(group.get(predicted).asDouble() - group.get(actual).asDouble()))
            .sum()
        / groups.stream().mapToDouble(group -> group.get(actual).asDouble()).sum();
  }

  private static List<JsonNode> all(JsonNode report, String field) {
    return StreamSupport.stream(report.get(field).spliterator(), false).toList();
  }
}
