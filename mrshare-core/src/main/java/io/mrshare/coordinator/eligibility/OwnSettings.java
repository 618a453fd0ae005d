package io.mrshare.coordinator.eligibility;

import io.mrshare.protocol.job.Resource;
import io.mrshare.protocol.job.Submission;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobPriority;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.lib.partition.TotalOrderPartitioner;

/**
 * The settings of an application, a JVM or a file system in which members may differ all the same:
 * each keeps its own value, or the group takes one that serves all.
 */
public final class OwnSettings {
  /** Each member has its own file system objects. The group gets the largest ApplicationMaster. */
  private static final Pattern KEY =
      Pattern.compile(
          "dfs\\.(replication|blocksize|block\\.size|bytes-per-checksum|checksum\\.type"
              + "|client-write-packet-size|stream-buffer-size)"
              + "|fs\\.(permissions\\.umask-mode|local\\.block\\.size|trash\\.interval)"
              + "|yarn\\.app\\.mapreduce\\.am\\.resource\\.mb");

  /** No program can tell these from others, as long as it has its heap. */
  private static final Pattern HARMLESS_OPTION =
      Pattern.compile(
          "|-Xm[xsn]\\d+[kKmMgG]?|-server|-verbose:gc"
              + "|-XX:[+-](Use(Serial|Parallel|G1)GC|UseStringDeduplication|UseNUMA|PrintGC(Details)?)"
              + "|-XX:(NewRatio|SurvivorRatio|ParallelGCThreads|ConcGCThreads|MaxGCPauseMillis"
              + "|MetaspaceSize)=\\w+");

  /** By YARN's number for each. */
  private static final List<JobPriority> PRIORITIES =
      List.of(
          JobPriority.DEFAULT,
          JobPriority.VERY_LOW,
          JobPriority.LOW,
          JobPriority.NORMAL,
          JobPriority.HIGH,
          JobPriority.VERY_HIGH);

  private OwnSettings() {}

  /**
   * The first of these jobs' settings, without those that MRShare applies for each member. It has
   * the variables that all have alike.
   */
  public static JobConf ofGroup(List<JobConf> jobs) {
    return without(jobs.get(0), TaskVariables.common(jobs));
  }

  /** The same for comparing a job with any other. */
  static JobConf without(JobConf job) {
    return without(job, Set.of());
  }

  private static JobConf without(JobConf job, Set<String> keptVariables) {
    JobConf rest = new JobConf(job);
    TaskVariables.remove(rest, keptVariables);
    Stream.of(
            MRJobConfig.JOB_TAGS,
            MRJobConfig.MR_JOB_END_NOTIFICATION_URL,
            MRJobConfig.MAPREDUCE_JOB_LOG4J_PROPERTIES_FILE)
        .forEach(rest::unset);
    job.getTrimmedStringCollection(MRJobConfig.JOB_TAGS).stream()
        .filter(OwnSettings::choosesQueue)
        .findFirst()
        .ifPresent(tag -> rest.set(MRJobConfig.JOB_TAGS, tag));
    rest.setBoolean(MRJobConfig.MAPREDUCE_JOB_USER_CLASSPATH_FIRST, false);
    rest.setBoolean(MRJobConfig.MAPREDUCE_JOB_CLASSLOADER, false);
    return rest;
  }

  /** Whether YARN may place an application by this tag. Hive gives one to every job. */
  public static boolean choosesQueue(String tag) {
    return tag.startsWith("userid=");
  }

  /**
   * Whether its tasks can have this entry of its cache while another member has a different one of
   * the same name. That takes a file which only the job's own classes and commands open.
   */
  static boolean keepsApart(Resource entry, Submission job) {
    JobConf conf = job.conf();
    boolean partitions =
        conf.getValByRegex("partitioner\\.class$").values().stream()
                .anyMatch(name -> name.endsWith(".TotalOrderPartitioner"))
            && TotalOrderPartitioner.getPartitionFile(conf).endsWith(entry.link());
    return entry.kind() == Resource.Kind.FILE
        && job.stage().isEmpty()
        && !partitions
        && !entry.link().contains("/")
        && conf.getValByRegex("\\.(java\\.opts|command-opts)$").values().stream()
            .noneMatch(options -> options.contains(entry.link()));
  }

  /** Takes out of a job's {@code shared} settings all that another member need not have too. */
  static void removeFrom(Map<String, String> shared, JobConf job) {
    shared.keySet().removeIf(KEY.asMatchPredicate());
    if (priority(job).isPresent()) {
      shared.remove(MRJobConfig.PRIORITY);
    }
    // A local one is the directory of the group's process.
    if (!job.get(MRJobConfig.WORKING_DIR, "file:").matches("(file:|/).*")) {
      shared.remove(MRJobConfig.WORKING_DIR);
    }
    String child = job.get(JobConf.MAPRED_TASK_JAVA_OPTS, "");
    shared.remove(JobConf.MAPRED_TASK_JAVA_OPTS);
    for (String key : List.of(MRJobConfig.MAP_JAVA_OPTS, MRJobConfig.REDUCE_JAVA_OPTS)) {
      shared.put(key, withoutHarmless(job.get(key, child)));
    }
    shared.computeIfPresent(
        MRJobConfig.MR_AM_COMMAND_OPTS, (key, options) -> withoutHarmless(options));
  }

  /** As YARN counts it. Nothing for a value that YARN would refuse. */
  public static OptionalInt priority(JobConf job) {
    String text = job.get(MRJobConfig.PRIORITY, JobPriority.DEFAULT.name());
    int named = PRIORITIES.stream().map(Enum::name).toList().indexOf(text);
    if (named >= 0) {
      return OptionalInt.of(named);
    }
    return text.matches("\\d{1,9}") ? OptionalInt.of(Integer.parseInt(text)) : OptionalInt.empty();
  }

  /** What a job's status shows for a priority that is given by its name or its number. */
  public static JobPriority priorityNamed(String text) {
    return PRIORITIES.stream()
        .filter(
            known ->
                known.name().equals(text) || String.valueOf(PRIORITIES.indexOf(known)).equals(text))
        .findFirst()
        .orElse(JobPriority.UNDEFINED_PRIORITY);
  }

  private static String withoutHarmless(String options) {
    return Arrays.stream(options.split("\\s+", -1))
        .filter(HARMLESS_OPTION.asMatchPredicate().negate())
        .collect(Collectors.joining(" "));
  }
}
