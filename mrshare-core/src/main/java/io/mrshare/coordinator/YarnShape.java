package io.mrshare.coordinator;

import io.mrshare.eligibility.Compatibility;
import io.mrshare.job.Submission;
import io.mrshare.plan.Capacity;
import io.mrshare.settings.Settings;
import io.mrshare.task.MergedMapper;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;

/**
 * How a group runs on YARN. Its members would each have had containers of their own, so its tasks
 * may take more cores and memory than one of them asks for.
 *
 * @param uber whether the tasks run inside the group's ApplicationMaster
 * @param threads the members that compute at once in a task
 */
record YarnShape(boolean uber, int threads) {
  private static final int FEW_TASKS = 100;

  /** An uber job tries no task twice, so it should have little to lose. */
  private static final long UBER_LIMIT_BYTES = 16L << 30;

  private static final int SMALL_MASTER_MB = 1024;
  private static final Pattern HEAP_OPTION = Pattern.compile("-Xm[xs]\\S+");

  /** A map allocates much and keeps little, which costs least without G1's barriers. */
  private static final String COLLECTOR = "-XX:+UseParallelGC -XX:+UseTransparentHugePages";

  static YarnShape of(List<Submission> members, int maps, Capacity capacity, Configuration site) {
    int most = Math.min(members.size(), capacity.taskThreads());
    long bytes = members.stream().mapToLong(Submission::inputBytes).sum();
    // Where one container can have every core there is, more containers only add start-ups.
    long uberBytes =
        Settings.uberBytes(site).orElse(most >= capacity.cores() ? UBER_LIMIT_BYTES : 256L << 20);
    boolean uber =
        bytes < uberBytes
            && maps <= FEW_TASKS
            && members.stream().allMatch(member -> fitsMaster(member.conf()));
    int idle = (capacity.cores() + maps - 1) / maps;
    return new YarnShape(uber, Settings.taskThreads(site, uber ? most : Math.min(most, idle)));
  }

  /** Whether a job's tasks need nothing that only a container of their own would have. */
  static boolean fitsMaster(JobConf job) {
    int master = job.getInt(MRJobConfig.MR_AM_VMEM_MB, MRJobConfig.DEFAULT_MR_AM_VMEM_MB);
    return hasPlainJvm(job)
        && job.getMemoryRequired(TaskType.MAP) <= master
        && job.getMemoryRequired(TaskType.REDUCE) <= master;
  }

  /** Shortens the start of any job, without touching its tasks. */
  static void tuneMaster(JobConf conf) {
    if (conf.getInt(MRJobConfig.MR_AM_TO_RM_HEARTBEAT_INTERVAL_MS, 0)
        == MRJobConfig.DEFAULT_MR_AM_TO_RM_HEARTBEAT_INTERVAL_MS) {
      conf.setInt(MRJobConfig.MR_AM_TO_RM_HEARTBEAT_INTERVAL_MS, 250);
    }
    boolean asShipped =
        conf.getInt(MRJobConfig.MR_AM_VMEM_MB, 0) == MRJobConfig.DEFAULT_MR_AM_VMEM_MB
            && MRJobConfig.DEFAULT_MR_AM_COMMAND_OPTS.equals(
                conf.getTrimmed(MRJobConfig.MR_AM_COMMAND_OPTS))
            && conf.getTrimmed(MRJobConfig.MR_AM_ADMIN_COMMAND_OPTS, "").isEmpty();
    if (asShipped
        && !conf.getBoolean(MRJobConfig.JOB_UBERTASK_ENABLE, false)
        && conf.getNumMapTasks() + conf.getNumReduceTasks() <= FEW_TASKS) {
      // With little to schedule, the optimizing compiler would cost more than it gains. The smaller
      // container leaves room in the queue's share for ApplicationMasters, where ours sits too.
      conf.setInt(MRJobConfig.MR_AM_VMEM_MB, SMALL_MASTER_MB);
      conf.set(
          MRJobConfig.MR_AM_COMMAND_OPTS,
          "-Xmx" + SMALL_MASTER_MB * 3 / 4 + "m -XX:+UseSerialGC -XX:TieredStopAtLevel=1");
    }
  }

  /** {@code moreHeapMb} is what the group could use beyond its largest member's heap. */
  void applyTo(JobConf conf, int moreHeapMb, Capacity capacity) {
    conf.setBoolean(MRJobConfig.JOB_UBERTASK_ENABLE, uber);
    int heap = JobConf.parseMaximumHeapSizeMB(conf.getTaskJavaOpts(TaskType.MAP));
    if (uber) {
      conf.setLong(MRJobConfig.JOB_UBERTASK_MAXBYTES, Long.MAX_VALUE);
      conf.setInt(MRJobConfig.JOB_UBERTASK_MAXMAPS, FEW_TASKS);
      conf.setInt(
          MRJobConfig.MR_AM_CPU_VCORES,
          Stream.of(
                  MRJobConfig.MR_AM_CPU_VCORES,
                  MRJobConfig.MAP_CPU_VCORES,
                  MRJobConfig.REDUCE_CPU_VCORES)
              .mapToInt(key -> conf.getInt(key, 1))
              .max()
              .orElseThrow());
      String options =
          conf.get(MRJobConfig.MR_AM_COMMAND_OPTS, MRJobConfig.DEFAULT_MR_AM_COMMAND_OPTS);
      int largest =
          IntStream.of(
                  heap,
                  JobConf.parseMaximumHeapSizeMB(options),
                  JobConf.parseMaximumHeapSizeMB(conf.getTaskJavaOpts(TaskType.REDUCE)))
              .max()
              .orElseThrow();
      int container = conf.getInt(MRJobConfig.MR_AM_VMEM_MB, MRJobConfig.DEFAULT_MR_AM_VMEM_MB);
      int grown =
          grow(
              conf,
              MRJobConfig.MR_AM_VMEM_MB,
              container,
              heap + moreHeapMb - largest,
              capacity.masterMemoryMb());
      conf.set(
          MRJobConfig.MR_AM_COMMAND_OPTS,
          withHeap(options, conf.get(MRJobConfig.MR_AM_ADMIN_COMMAND_OPTS, ""), largest + grown));
    } else {
      int grown =
          grow(
              conf,
              MRJobConfig.MAP_MEMORY_MB,
              conf.getMemoryRequired(TaskType.MAP),
              moreHeapMb,
              capacity.taskMemoryMb());
      conf.set(
          MRJobConfig.MAP_JAVA_OPTS,
          withHeap(
              conf.get(MRJobConfig.MAP_JAVA_OPTS, conf.get(JobConf.MAPRED_TASK_JAVA_OPTS, "")),
              conf.get(MRJobConfig.MAPRED_MAP_ADMIN_JAVA_OPTS, ""),
              heap + grown));
      if (conf.getNumReduceTasks() == 1 && conf.getNumMapTasks() <= FEW_TASKS) {
        // The one reducer's JVM starts while the maps run.
        conf.setFloat(MRJobConfig.COMPLETED_MAPS_FOR_REDUCE_SLOWSTART, 0);
      }
    }
    tuneMaster(conf);
  }

  /** Enlarges a container as far as the limit allows, and returns the heap that it gained. */
  private static int grow(JobConf conf, String key, int containerMb, int heapMb, int limitMb) {
    int more = Math.max(0, Math.min(heapMb * 9 / 8, limitMb - containerMb));
    conf.setInt(key, containerMb + more);
    return more * 8 / 9;
  }

  /**
   * Of two heap sizes the JVM takes the last, but it refuses two collectors or two files of flags.
   */
  private static String withHeap(String options, String adminOptions, int heapMb) {
    boolean chosen = (options + adminOptions).matches("(?s).*(GC\\b|@|-XX:Flags|OptionsFile).*");
    return String.join(
        " ", options, "-Xmx" + heapMb + "m", chosen ? "" : COLLECTOR, MergedMapper.JVM_OPTIONS);
  }

  private static boolean hasPlainJvm(JobConf job) {
    return job.getValByRegex("^" + Compatibility.TASK_JVM_KEYS).values().stream()
        .allMatch(value -> HEAP_OPTION.matcher(value).replaceAll("").isBlank());
  }
}
