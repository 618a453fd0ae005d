package io.mrshare.eligibility;

import io.mrshare.job.Resource;
import io.mrshare.job.Submission;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.Text;

/** What keeps two members apart. Members of a group share a JVM, its directory and its identity. */
public final class Compatibility {
  /** Settings for the container and the JVM of a task, as a regular expression. */
  public static final String TASK_JVM_KEYS =
      "(mapreduce\\.(map|reduce)|mapred\\.child)\\.(java\\.opts|env|node-label-expression|resource\\.).*";

  /** Settings that belong to the application, the JVM or its cached file system clients. */
  private static final Pattern SHARED_KEY =
      Pattern.compile(
          "(fs|dfs|hadoop|ipc|yarn|mapred\\.child|mapreduce\\.(admin|application|jvm))\\..*|io\\.compression\\.codecs"
              + "|mapreduce\\.(map|reduce)\\.log\\.level|"
              + TASK_JVM_KEYS
              + "|mapreduce\\.job\\.(user\\.name|queuename|priority|tags|acl-|node-label|am\\.|reservation|encrypted|running\\.|working\\.dir|counters?\\.).*");

  private static final Text SHUFFLE_SECRET = new Text("MapReduceShuffleToken");

  private final IdentityHashMap<Submission, Traits> traits = new IdentityHashMap<>();
  private final Map<Map<String, String>, Map<String, String>> distinctSettings = new HashMap<>();

  public Optional<String> conflict(Submission left, Submission right) {
    Traits one = traits.computeIfAbsent(left, this::traitsOf);
    Traits other = traits.computeIfAbsent(right, this::traitsOf);
    return settings(one.settings, other.settings)
        .or(
            () ->
                clash(one.links, other.links)
                    .map(link -> "they have different cache files named " + link))
        .or(
            () ->
                one.secrets.equals(other.secrets)
                    ? Optional.empty()
                    : Optional.of("their credentials differ"))
        .or(() -> usesOutput(one, other))
        .or(() -> usesOutput(other, one));
  }

  /** Names the key and not its values, which may be secret. Equal maps are one object. */
  @SuppressWarnings("ReferenceEquality")
  private static Optional<String> settings(Map<String, String> one, Map<String, String> other) {
    if (one == other) {
      return Optional.empty();
    }
    return Stream.concat(one.keySet().stream(), other.keySet().stream())
        .filter(key -> !Objects.equals(one.get(key), other.get(key)))
        .min(Comparator.naturalOrder())
        .map(key -> "they differ in " + key);
  }

  private static Optional<String> clash(Map<String, String> one, Map<String, String> other) {
    return one.entrySet().stream()
        .filter(link -> !other.getOrDefault(link.getKey(), link.getValue()).equals(link.getValue()))
        .map(Map.Entry::getKey)
        .findFirst();
  }

  private static Optional<String> usesOutput(Traits writer, Traits other) {
    return writer.output.flatMap(
        output -> {
          if (other.output.filter(path -> Submission.isWithin(path, output)).isPresent()) {
            return Optional.of("both write to " + output);
          }
          return other.reads.stream()
              .filter(path -> Submission.isWithin(path, output))
              .findFirst()
              .map(path -> "one reads " + path + ", where the other writes");
        });
  }

  private Traits traitsOf(Submission job) {
    Map<String, String> settings = new HashMap<>();
    job.conf()
        .forEach(
            entry -> {
              if (SHARED_KEY.matcher(entry.getKey()).matches()) {
                settings.put(entry.getKey(), entry.getValue());
              }
            });
    Map<String, String> links = new HashMap<>();
    List<Path> reads = new ArrayList<>(job.inputs());
    for (Resource resource : job.cache()) {
      reads.add(resource.path());
      if (resource.kind() != Resource.Kind.LIBRARY) {
        links.putIfAbsent(resource.link(), resource.kind() + resource.identity());
      }
    }
    Map<Text, BytesWritable> secrets = new HashMap<>();
    job.credentials()
        .getSecretKeyMap()
        .forEach((alias, secret) -> secrets.put(alias, new BytesWritable(secret)));
    secrets.remove(SHUFFLE_SECRET);
    return new Traits(
        distinctSettings.computeIfAbsent(settings, Function.identity()),
        links,
        secrets,
        job.output(),
        reads);
  }

  private record Traits(
      Map<String, String> settings,
      Map<String, String> links,
      Map<Text, BytesWritable> secrets,
      Optional<Path> output,
      List<Path> reads) {}
}
