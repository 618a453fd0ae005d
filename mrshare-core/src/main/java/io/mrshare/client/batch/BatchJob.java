package io.mrshare.client.batch;

import io.mrshare.settings.Moment;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One entry of a batch.
 *
 * @param conf Hadoop settings for the driver, as if they were in the site's files
 * @param after the jobs that must have succeeded first
 * @param reuse whether the job allows its map output to be kept for later runs
 */
public record BatchJob(
    String name,
    Program program,
    Map<String, String> conf,
    List<String> after,
    boolean reuse,
    Bounds bounds) {
  public BatchJob {
    conf = Collections.unmodifiableMap(new LinkedHashMap<>(conf));
    after = List.copyOf(after);
  }

  /**
   * How often and how long it may run.
   *
   * @param timeout for each attempt
   * @param deadlines its own and the batch's
   */
  public record Bounds(int retries, Optional<Duration> timeout, List<Moment> deadlines) {
    public static final Bounds NONE = new Bounds(0, Optional.empty(), List.of());
  }

  /** What an entry runs. */
  public sealed interface Program {}

  /** A Java program. */
  public sealed interface Java extends Program {
    List<String> args();

    Launch launch();
  }

  /**
   * What a program's JVM has beyond MRShare's own.
   *
   * @param classPath jars and folders, as on {@code HADOOP_CLASSPATH}
   */
  public record Launch(List<Path> classPath, Map<String, String> environment) {
    public static final Launch PLAIN = new Launch(List.of(), Map.of());
  }

  /** What {@code yarn jar FILE ARGS} would run. */
  public record Jar(Path file, List<String> args, Launch launch) implements Java {}

  /** What {@code hadoop CLASS ARGS} would run. */
  public record Main(String className, List<String> args, Launch launch) implements Java {}

  /** Any program, whose Hadoop clients are the entry's drivers. */
  public record Command(List<String> words, Launch launch) implements Program {}

  /** A Hive script, with its text as it was when the batch was read. */
  public record Script(Path file, String text, Map<String, String> variables) implements Program {}
}
