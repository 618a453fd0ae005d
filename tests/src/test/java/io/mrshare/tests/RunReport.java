package io.mrshare.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.StreamSupport;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskType;

/** A report folder, read as a user's program would read it. */
final class RunReport {
  private final Path folder;
  final JsonNode json;

  RunReport(Path folder) throws IOException {
    this(folder, Files.readString(folder.resolve("report.json")));
  }

  RunReport(Path folder, String text) throws IOException {
    this.folder = folder;
    json = new ObjectMapper().readTree(text);
  }

  List<JsonNode> all(String field) {
    return StreamSupport.stream(json.get(field).spliterator(), false).toList();
  }

  JsonNode job(String name) {
    return named("jobs", name);
  }

  JsonNode member(String name) {
    return named("members", name);
  }

  /** What the planner knew of a job's first member. */
  JsonNode figures(String job) {
    return member(job + "#1").get("figures");
  }

  URI page() {
    return folder.resolve("report.html").toUri();
  }

  String state(String job) {
    return job(job).get("state").asText();
  }

  String stdout(String job) {
    return Command.read(folder.resolve(job(job).get("stdout").asText()));
  }

  String stderr(String job) {
    return Command.read(folder.resolve(job(job).get("stderr").asText()));
  }

  /** What the tasks of an embedded group have logged. */
  String log(JsonNode group) {
    return Command.read(folder.resolve("group-" + group.get("number") + ".log"));
  }

  /** The groups that the member was in, in the order they ran. */
  List<JsonNode> groupsOf(String member) {
    return all("groups").stream().filter(group -> members(group).contains(member)).toList();
  }

  /** The group in which the member ended. */
  JsonNode groupOf(String member) {
    List<JsonNode> groups = groupsOf(member);
    assertThat(groups).as("groups of %s in %s", member, json).isNotEmpty();
    return groups.get(groups.size() - 1);
  }

  static List<String> members(JsonNode group) {
    return StreamSupport.stream(group.get("members").spliterator(), false)
        .map(JsonNode::asText)
        .toList();
  }

  /**
   * Asserts that the first members of these jobs ended in one group that succeeded, and returns it.
   */
  JsonNode assertMerged(String... jobs) {
    JsonNode group = groupOf(jobs[0] + "#1");
    for (String job : jobs) {
      assertThat(groupOf(job + "#1"))
          .as("%s in %s", job, json.get("groups").toPrettyString())
          .isEqualTo(group);
    }
    assertThat(group.get("state").asText()).isEqualTo("SUCCEEDED");
    return group;
  }

  void assertAlone(String job, String reason) {
    JsonNode group = groupOf(job + "#1");
    assertThat(members(group)).as(group::toString).hasSize(1);
    assertThat(group.get("reason").asText()).contains(reason);
  }

  private JsonNode named(String field, String name) {
    return all(field).stream()
        .filter(entry -> entry.get("name").asText().equals(name))
        .findFirst()
        .orElseThrow();
  }

  /** The members of which ranges of maps, or of reduces, were taken from helpers. */
  Set<String> helped(TaskType type) {
    return all("mitigations").stream()
        .filter(split -> TaskAttemptID.forName(split.get("task").asText()).getTaskType() == type)
        .filter(split -> split.findValuesAsText("outcome").contains("staged"))
        .flatMap(split -> members(split).stream())
        .map(member -> member.replaceFirst("#1$", ""))
        .collect(Collectors.toSet());
  }

  /** What became of each run of the ranges of a job's first group. */
  List<String> outcomes(String job) {
    return all("mitigations").stream()
        .filter(split -> members(split).contains(job + "#1"))
        .flatMap(split -> split.findValuesAsText("outcome").stream())
        .toList();
  }

  /** Where one of its tasks was split, helpers have read too, and only the lower bound holds. */
  void assertRead(JsonNode group, double least, double most) {
    boolean split =
        all("mitigations").stream().anyMatch(task -> task.get("group").equals(group.get("number")));
    assertThat(group.get("bytesRead").asDouble())
        .as(group::toString)
        .isBetween(least, split ? Double.MAX_VALUE : most);
  }

  /** For each set of a group's members that shared this kind of thing, its jobs. */
  static List<List<String>> sharers(JsonNode sharing, String kind) {
    return StreamSupport.stream(sharing.spliterator(), false)
        .filter(set -> set.get("kind").asText().equals(kind))
        .map(set -> members(set).stream().map(member -> member.replaceFirst("#1$", "")).toList())
        .toList();
  }

  JsonNode reuse(String job) {
    return member(job + "#1").get("reuse");
  }
}
