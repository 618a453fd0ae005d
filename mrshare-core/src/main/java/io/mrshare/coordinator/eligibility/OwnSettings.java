package io.mrshare.coordinator.eligibility;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobPriority;
import org.apache.hadoop.mapreduce.MRJobConfig;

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
