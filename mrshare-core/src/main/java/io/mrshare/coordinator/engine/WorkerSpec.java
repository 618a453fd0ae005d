package io.mrshare.coordinator.engine;

import io.mrshare.protocol.group.TaskClasses;
import io.mrshare.protocol.job.Digests;
import io.mrshare.settings.HdfsTuning;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;

/**
 * The JVM that some tasks need.
 *
 * @param conf of a job that has such tasks, for its environment and class path
 * @param options of those tasks, less what every worker has
 * @param launch equal where two workers would be started alike, apart from their size
 * @param imprint equal for jobs that agree on what Hadoop keeps from a JVM's first job
 * @param memoryMb zero when embedded, as are the next two
 */
public record WorkerSpec(
    JobConf conf,
    TaskType type,
    String options,
    String launch,
    String imprint,
    int memoryMb,
    int heapMb,
    int cores) {
  /** What Hadoop and Hive open for their tasks on Java 17. */
  private static final List<String> OPENS =
      Stream.concat(
              Stream.of(
                      """
          java.io java.lang java.lang.invoke java.lang.reflect java.math java.net java.nio java.security
          java.text java.time java.util java.util.concurrent java.util.concurrent.atomic java.util.regex
          jdk.internal.ref jdk.internal.reflect sun.nio.ch sun.nio.cs sun.security.provider"""
                          .split("\\s+"))
                  .map(name -> "java.base/" + name),
              Stream.of("java.sql/java.sql"))
          .map(name -> "--add-opens=" + name + "=ALL-UNNAMED")
          .toList();

  private static final Pattern OF_EVERY_WORKER =
      Pattern.compile("-Xm[xs]\\S+|<ADD_OPENS>|-XX:\\+IgnoreUnrecognizedVMOptions|");

  /** Settings of pooled compressors, and of the JVM's clients and security. */
  private static final String KEPT_BY_HADOOP =
      "^(io\\.compress|(zlib|bzip2)\\.compress|ipc\\.client|hadoop\\.security|dfs\\.(client|domain))";

  /**
   * Each member's functions may be compiled apart. With less inlined into every copy, a short job
   * ends sooner and a long one no later.
   */
  private static final String COMPILER =
      "-XX:InlineSmallCode=1000 -XX:FreqInlineSize=150 -XX:MaxInlineLevel=9";

  /** For the tasks of this type, in a container of their size. */
  public static WorkerSpec of(JobConf conf, TaskType type, List<String> runtime, boolean embedded) {
    // The local runner ignores a job's JVM options, but its driver's JVM would have had these.
    String options =
        optionsOf(conf, embedded ? TaskType.MAP : type)
            .filter(option -> !embedded || option.startsWith("--add-opens="))
            .collect(Collectors.joining(" "));
    Map<String, String> kept = new TreeMap<>(conf.getValByRegex(KEPT_BY_HADOOP));
    kept.keySet().removeAll(HdfsTuning.KEYS);
    WorkerSpec any =
        new WorkerSpec(
            conf,
            type,
            options,
            options + (embedded ? "" : " " + environment(conf, type)),
            Digests.shortOf(kept + " " + runtime),
            0,
            0,
            0);
    return embedded ? any : any.holding(conf);
  }

  /** Large enough for this job's tasks too. */
  public WorkerSpec holding(JobConf job) {
    return atLeast(
        (type == TaskType.MAP ? ContainerMemory.MAP : ContainerMemory.REDUCE).megabytes(job),
        YarnShape.heapMb(job, type),
        job.getInt(ofType(MRJobConfig.MAP_CPU_VCORES, type), 1));
  }

  /** The map's setting, or its twin for reduces. */
  public static String ofType(String mapKey, TaskType type) {
    return type == TaskType.MAP ? mapKey : mapKey.replace(".map.", ".reduce.");
  }

  /** The setting that holds the tasks' own variables. */
  public static String environmentKey(JobConf conf, TaskType type) {
    String own = ofType(MRJobConfig.MAP_ENV, type);
    return conf.get(own) == null && conf.get(JobConf.MAPRED_TASK_ENV) != null
        ? JobConf.MAPRED_TASK_ENV
        : own;
  }

  public WorkerSpec atLeast(int moreMemoryMb, int moreHeapMb, int moreCores) {
    return new WorkerSpec(
        conf,
        type,
        options,
        launch,
        imprint,
        Math.max(memoryMb, moreMemoryMb),
        Math.max(heapMb, moreHeapMb),
        Math.max(cores, moreCores));
  }

  /** Whether a worker that was started with this can do what needs that. */
  public boolean covers(WorkerSpec need) {
    return launch.equals(need.launch)
        && memoryMb >= need.memoryMb
        && heapMb >= need.heapMb
        && cores >= need.cores;
  }

  /** The tasks' own come after MRShare's, and so win. */
  public String jvmOptions() {
    return String.join(
            " ",
            String.join(" ", OPENS),
            "-XX:MetaspaceSize=128m",
            // The JDK's caches hold a job's classes softly, and a collection must tell those from a
            // leak.
            "-XX:SoftRefLRUPolicyMSPerMB=0",
            COMPILER,
            YarnShape.LATE_OPTIMIZING,
            TaskClasses.MAP_JVM_OPTIONS,
            YarnShape.collectorFor(options),
            options,
            heapMb == 0 ? "" : "-Xms" + heapMb / 2 + "m -Xmx" + heapMb + "m")
        .strip();
  }

  private static Stream<String> optionsOf(JobConf conf, TaskType type) {
    String all =
        conf.get(
                ofType(MRJobConfig.MAPRED_MAP_ADMIN_JAVA_OPTS, type),
                MRJobConfig.DEFAULT_MAPRED_ADMIN_JAVA_OPTS)
            + " "
            + conf.get(
                ofType(MRJobConfig.MAP_JAVA_OPTS, type),
                conf.get(JobConf.MAPRED_TASK_JAVA_OPTS, ""));
    return Arrays.stream(all.replaceAll("--add-opens\\s+", "--add-opens=").split("\\s+", -1))
        .filter(option -> !OF_EVERY_WORKER.matcher(option).matches() && !OPENS.contains(option));
  }

  private static List<Object> environment(JobConf conf, TaskType type) {
    return List.of(
        new TreeMap<>(conf.getPropsWithPrefix(MRJobConfig.MAPRED_ADMIN_USER_ENV)),
        new TreeMap<>(conf.getPropsWithPrefix(environmentKey(conf, type))),
        new TreeMap<>(
            conf.getValByRegex("^(mapreduce|yarn)\\.application\\.(classpath|framework\\.path)$")));
  }
}
