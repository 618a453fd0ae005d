package io.mrshare.coordinator.eligibility;

import io.mrshare.protocol.job.Digests;
import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import io.mrshare.settings.HdfsTuning;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.Text;

/**
 * What keeps one member apart from others. Members of a group share a JVM, its directory and its
 * identity.
 */
public final class Compatibility {
  /** Settings for the container and the JVM of a task, as a regular expression. */
  public static final String TASK_JVM_KEYS =
      "(mapreduce\\.(map|reduce)|mapred\\.child)\\.(java\\.opts|env|node-label-expression|resource\\.).*";

  /** Settings that belong to the application, the JVM or its cached file system clients. */
  private static final Pattern SHARED_KEY =
      Pattern.compile(
          "(fs|dfs|hadoop|ipc|yarn|mapred\\.child|mapreduce\\.(admin|application|jvm))\\..*"
              // Hadoop pools compressors, and a used one keeps its level.
              + "|io\\.compress.*|(zlib|bzip2)\\.compress\\..*"
              + "|mapreduce\\.(map|reduce)\\.log\\.level|"
              + TASK_JVM_KEYS
              + "|mapreduce\\.job\\.(user\\.name|queuename|priority|tags|acl-|node-label|am\\.|reservation|encrypted|running\\.|working\\.dir|counters?\\.).*");

  private static final int NAMED_KEYS = 5;
  private static final Text SHUFFLE_SECRET = new Text("MapReduceShuffleToken");

  private final SortedMap<String, String> settings = new TreeMap<>();
  private final String settingsDigest;
  private final Map<String, String> links = new HashMap<>();

  /** The links that every member with that name must agree on. */
  private final Set<String> fixedLinks = new HashSet<>();

  private final Map<Text, BytesWritable> secrets = new HashMap<>();
  private final Optional<String> output;

  /** By each folder that holds something of the job's: why no other member may write there. */
  private final Map<String, String> uses = new HashMap<>();

  /** Every pair of a round is compared, so all that concerns one job is worked out here. */
  public Compatibility(Submission job) {
    OwnSettings.without(job.conf())
        .forEach(
            entry -> {
              if (SHARED_KEY.matcher(entry.getKey()).matches()) {
                settings.put(entry.getKey(), entry.getValue());
              }
            });
    OwnSettings.removeFrom(settings, job.conf());
    // A batch tunes these for its drivers, and a service's other clients do not.
    settings.keySet().removeAll(HdfsTuning.KEYS);
    settings.put("the installation of their query engine", job.runtime().toString());
    settingsDigest =
        Digests.of(
            settings.entrySet().stream()
                .map(entry -> entry.getKey() + "\0" + entry.getValue())
                .collect(Collectors.joining("\0")));
    output = job.output().map(Path::toString);
    job.output()
        .ifPresent(
            path ->
                upFrom(path)
                    .forEach(
                        folder ->
                            uses.put(
                                folder,
                                "both write to "
                                    + folder
                                    + ", and could merge with separate folders")));
    job.inputs().forEach(this::reads);
    job.splitFolders().forEach(this::reads);
    for (Resource resource : job.cache()) {
      reads(resource.path());
      if (resource.kind() != Resource.Kind.LIBRARY) {
        links.putIfAbsent(resource.link(), resource.kind() + resource.identity());
        if (!OwnSettings.keepsApart(resource, job)) {
          fixedLinks.add(resource.link());
        }
      }
    }
    job.credentials()
        .getSecretKeyMap()
        .forEach((alias, secret) -> secrets.put(alias, new BytesWritable(secret)));
    secrets.remove(SHUFFLE_SECRET);
  }

  /** Whether there is no {@link #conflict}, without the cost of wording one. */
  public boolean allows(Compatibility other) {
    return settingsDigest.equals(other.settingsDigest)
        && otherDifference(other).isEmpty()
        && folderConflict(other).isEmpty();
  }

  public Optional<String> conflict(Compatibility other) {
    return difference(other).or(() -> folderConflict(other));
  }

  /**
   * A conflict other than over folders. Of a setting it names the key and not the values, which may
   * be secret.
   */
  public Optional<String> difference(Compatibility other) {
    List<String> keys =
        Stream.concat(settings.keySet().stream(), other.settings.keySet().stream())
            .filter(key -> !Objects.equals(settings.get(key), other.settings.get(key)))
            .distinct()
            .sorted()
            .toList();
    return keys.isEmpty()
        ? otherDifference(other)
        : Optional.of(
            "they differ in "
                + keys.stream().limit(NAMED_KEYS).collect(Collectors.joining(", "))
                + (keys.size() > NAMED_KEYS ? " and more" : "")
                + ", and could merge if "
                + (keys.size() == 1 ? "that" : "those")
                + " were the same");
  }

  private Optional<String> otherDifference(Compatibility other) {
    for (Map.Entry<String, String> link : links.entrySet()) {
      if (!other.links.getOrDefault(link.getKey(), link.getValue()).equals(link.getValue())
          && (fixedLinks.contains(link.getKey()) || other.fixedLinks.contains(link.getKey()))) {
        return Optional.of(
            "they have different cache files named "
                + link.getKey()
                + ", and could merge if one were renamed");
      }
    }
    if (!secrets.equals(other.secrets)) {
      return Optional.of(
          "their credentials differ, and they could merge with the same secret keys");
    }
    return Optional.empty();
  }

  private Optional<String> folderConflict(Compatibility other) {
    Optional<String> use = usesOutputOf(other);
    return use.isPresent() ? use : other.usesOutputOf(this);
  }

  private Optional<String> usesOutputOf(Compatibility writer) {
    return writer.output.isPresent()
        ? Optional.ofNullable(uses.get(writer.output.get()))
        : Optional.empty();
  }

  private void reads(Path path) {
    String reason =
        "one reads "
            + path
            + ", where the other writes, and they could merge with separate folders";
    upFrom(path).forEach(folder -> uses.putIfAbsent(folder, reason));
  }

  private static Stream<String> upFrom(Path path) {
    return Stream.iterate(path, Objects::nonNull, Path::getParent).map(Path::toString);
  }
}
