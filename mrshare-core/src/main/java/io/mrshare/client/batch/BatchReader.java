package io.mrshare.client.batch;

import static java.util.Objects.requireNonNull;

import io.mrshare.settings.Moment;
import io.mrshare.settings.Settings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.SequenceNode;

/** Reads the jobs of a batch file, and refuses the whole file at its first fault. */
public final class BatchReader {
  static final int MAX_JOBS = 2000;
  static final int MAX_NAME = 200;
  private static final List<String> JOB_KEYS =
      List.of(
          "name",
          "jar",
          "main",
          "hive",
          "pig",
          "command",
          "args",
          "classpath",
          "env",
          "conf",
          "after",
          "reuse",
          "retries",
          "timeout",
          "deadline");
  private static final int MAX_RETRIES = 100;

  private final Parameters parameters;
  private final YamlTree yaml;
  private final Map<String, Node> names = new HashMap<>();
  private final Map<String, List<Node>> afterNodes = new LinkedHashMap<>();
  private final ProgramReader programs;

  private BatchReader(Path file, Parameters parameters) {
    this.parameters = parameters;
    yaml = new YamlTree(file);
    programs = new ProgramReader(file, yaml, parameters);
  }

  public static Batch read(Path file, Parameters parameters) throws BatchException {
    return new Batch(file, new BatchReader(file, parameters).jobs(), parameters.effective());
  }

  private List<BatchJob> jobs() throws BatchException {
    Node root = yaml.parse();
    Map<String, Node> top = fields(root, "the batch", List.of("jobs", "params", "deadline"));
    addDefaults(top.get("params"));
    Optional<Moment> deadline = parsed(top, "deadline", Moment.EXPECTED, Moment::parse);
    Node list = top.get("jobs");
    if (list == null || yaml.list(list, "'jobs'").isEmpty()) {
      throw yaml.error(root, "the batch has no jobs");
    }
    List<Node> entries = yaml.list(list, "'jobs'");
    if (entries.size() > MAX_JOBS) {
      throw yaml.error(entries.get(MAX_JOBS), "a batch may have at most " + MAX_JOBS + " jobs");
    }
    List<BatchJob> jobs = new ArrayList<>();
    for (Node entry : entries) {
      jobs.add(job(entry, deadline));
    }
    Map<String, String> declared =
        jobs.stream().collect(Collectors.toMap(job -> canonical(job.name()), BatchJob::name));
    jobs.replaceAll(
        job ->
            new BatchJob(
                job.name(),
                job.program(),
                job.conf(),
                job.after().stream()
                    .map(name -> declared.getOrDefault(canonical(name), name))
                    .toList(),
                job.reuse(),
                job.bounds()));
    checkOrder(jobs);
    return List.copyOf(jobs);
  }

  /** An accented letter is one code point or two, by where the name was copied from. */
  private static String canonical(String name) {
    return java.text.Normalizer.normalize(name, java.text.Normalizer.Form.NFC);
  }

  private void addDefaults(@Nullable Node params) throws BatchException {
    for (Map.Entry<String, NodeTuple> entry :
        (params == null ? Map.<String, NodeTuple>of() : yaml.mapping(params, "'params'"))
            .entrySet()) {
      Node value = entry.getValue().getValueNode();
      try {
        parameters.addDefault(entry.getKey(), yaml.text(value, "the parameter " + entry.getKey()));
      } catch (IllegalArgumentException e) {
        throw yaml.error(value, String.valueOf(e.getMessage()));
      }
    }
  }

  private BatchJob.Bounds bounds(Map<String, Node> fields, Optional<Moment> ofBatch)
      throws BatchException {
    Optional<Integer> retries =
        parsed(
            fields,
            "retries",
            "a whole number from 0 to " + MAX_RETRIES,
            text -> {
              int count = Integer.parseInt(text);
              org.apache.commons.lang3.Validate.inclusiveBetween(0, MAX_RETRIES, count);
              return count;
            });
    return new BatchJob.Bounds(
        retries.orElse(0),
        parsed(fields, "timeout", "a time such as 30s, 45m or 2h", Moment::span),
        Stream.concat(
                parsed(fields, "deadline", Moment.EXPECTED, Moment::parse).stream(),
                ofBatch.stream())
            .toList());
  }

  /** The parser throws {@link IllegalArgumentException}. */
  private <T> Optional<T> parsed(
      Map<String, Node> fields, String key, String expected, Function<String, T> parser)
      throws BatchException {
    Node node = fields.get(key);
    if (node == null) {
      return Optional.empty();
    }
    String text = programs.expand(node, yaml.text(node, "'" + key + "'"));
    try {
      return Optional.of(parser.apply(text.strip()));
    } catch (IllegalArgumentException e) {
      throw yaml.error(node, "'" + key + "' must be " + expected + ", not '" + text + "'");
    }
  }

  private BatchJob job(Node entry, Optional<Moment> deadline) throws BatchException {
    Map<String, Node> fields = fields(entry, "a job", JOB_KEYS);
    String name = name(required(fields, "name", entry));
    BatchJob.Program program = programs.read(fields, entry);
    Node after = fields.get("after");
    List<Node> waits =
        after == null
            ? List.of()
            : after instanceof SequenceNode list ? list.getValue() : List.of(after);
    afterNodes.put(name, waits);
    List<String> earlier = new ArrayList<>();
    for (Node node : waits) {
      earlier.add(yaml.text(node, "a name in 'after'"));
    }
    return new BatchJob(
        name,
        program,
        conf(fields.get("conf")),
        earlier,
        reuse(fields.get("reuse")),
        bounds(fields, deadline));
  }

  /** The values by key, without those left empty. */
  private Map<String, Node> fields(Node node, String what, List<String> known)
      throws BatchException {
    Map<String, Node> fields = new HashMap<>();
    for (Map.Entry<String, NodeTuple> entry : yaml.mapping(node, what).entrySet()) {
      String key = entry.getKey();
      if (!known.contains(key)) {
        throw yaml.error(
            entry.getValue().getKeyNode(),
            "unknown key '" + key + "' in " + what + "; expected " + String.join(", ", known));
      }
      if (!YamlTree.isNull(entry.getValue().getValueNode())) {
        fields.put(key, entry.getValue().getValueNode());
      }
    }
    return fields;
  }

  private Node required(Map<String, Node> fields, String key, Node job) throws BatchException {
    Node value = fields.get(key);
    if (value == null) {
      throw yaml.error(job, "this job has no '" + key + "'");
    }
    return value;
  }

  private String name(Node node) throws BatchException {
    String name = yaml.text(node, "'name'");
    if (name.isBlank()
        || name.length() > MAX_NAME
        || name.chars().anyMatch(Character::isISOControl)) {
      throw yaml.error(node, "a name is one line of 1 to " + MAX_NAME + " characters");
    }
    Node first = names.putIfAbsent(canonical(name), node);
    if (first != null) {
      throw yaml.error(
          node, "duplicate job name '" + name + "', first used on line " + YamlTree.line(first));
    }
    return name;
  }

  private Map<String, String> conf(@Nullable Node node) throws BatchException {
    Map<String, String> conf = new LinkedHashMap<>();
    if (node == null) {
      return conf;
    }
    for (Map.Entry<String, NodeTuple> entry : yaml.mapping(node, "'conf'").entrySet()) {
      Node valueNode = entry.getValue().getValueNode();
      String value =
          programs.expand(valueNode, yaml.text(valueNode, "the setting " + entry.getKey()));
      try {
        Settings.check(entry.getKey(), value);
      } catch (IllegalArgumentException e) {
        throw yaml.error(valueNode, String.valueOf(e.getMessage()));
      }
      conf.put(entry.getKey(), value);
    }
    return conf;
  }

  private boolean reuse(@Nullable Node node) throws BatchException {
    if (node == null) {
      return false;
    }
    return switch (yaml.text(node, "'reuse'").toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw yaml.error(node, "'reuse' must be true or false");
    };
  }

  private void checkOrder(List<BatchJob> jobs) throws BatchException {
    for (BatchJob job : jobs) {
      for (int i = 0; i < job.after().size(); i++) {
        if (!afterNodes.containsKey(job.after().get(i))) {
          throw yaml.error(
              afterNode(job, i),
              "'after' names '" + job.after().get(i) + "', which is not a job of this batch");
        }
      }
    }
    List<BatchJob> cycle = JobOrder.findCycle(jobs);
    if (!cycle.isEmpty()) {
      throw yaml.error(
          afterNode(cycle.get(0), cycle.get(0).after().indexOf(cycle.get(1).name())),
          "'after' forms a cycle: "
              + cycle.stream().map(BatchJob::name).collect(Collectors.joining(" -> ")));
    }
  }

  private Node afterNode(BatchJob job, int index) {
    return requireNonNull(afterNodes.get(job.name())).get(index);
  }
}
