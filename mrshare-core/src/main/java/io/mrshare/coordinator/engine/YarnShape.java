package io.mrshare.coordinator.engine;

import io.mrshare.plan.cost.Capacity;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;

/** Gives an application its containers and JVM options on YARN. */
public final class YarnShape {
  private static final int FEW_TASKS = 100;
  private static final int SMALL_MASTER_MB = 1024;

  private static final Pattern CHOSEN_COLLECTOR = Pattern.compile("GC\\b|@|-XX:Flags|OptionsFile");

  /** A map allocates much and keeps little, which costs least without G1's barriers. */
  private static final String COLLECTOR = "-XX:+UseParallelGC -XX:+UseTransparentHugePages";

  /**
   * Ten times the JVM's thresholds. Optimizing code that runs only at the start costs a task or
   * helper a quarter of that start's CPU.
   */
  static final String LATE_OPTIMIZING =
      "-XX:Tier4InvocationThreshold=50000 -XX:Tier4MinInvocationThreshold=6000"
          + " -XX:Tier4CompileThreshold=150000 -XX:Tier4BackEdgeThreshold=400000";

  private YarnShape() {}

  public static long mapHeapBytes(JobConf job) {
    return (long) heapMb(job, TaskType.MAP) << 20;
  }

  /** Shortens the start of any job, without touching its tasks. */
  public static void tuneMaster(JobConf conf) {
    if (conf.getInt(MRJobConfig.MR_AM_TO_RM_HEARTBEAT_INTERVAL_MS, 0)
        == MRJobConfig.DEFAULT_MR_AM_TO_RM_HEARTBEAT_INTERVAL_MS) {
      conf.setInt(MRJobConfig.MR_AM_TO_RM_HEARTBEAT_INTERVAL_MS, 250);
    }
    boolean asShipped =
        conf.getInt(MRJobConfig.MR_AM_VMEM_MB, 0) == MRJobConfig.DEFAULT_MR_AM_VMEM_MB
            && !ContainerMemory.MASTER.namesResource(conf)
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

  /**
   * Returns the heap of the map tasks, in bytes.
   *
   * @param moreHeapMb what the group could use beyond its largest member's heap
   * @param options for the JVM that runs the maps
   */
  public static long apply(JobConf conf, int moreHeapMb, String options, Capacity capacity) {
    conf.setBoolean(MRJobConfig.JOB_UBERTASK_ENABLE, false);
    int heap =
        heapMb(conf, TaskType.MAP)
            + grow(conf, ContainerMemory.MAP, moreHeapMb, capacity.taskMemoryMb());
    conf.set(MRJobConfig.REDUCE_JAVA_OPTS, taskOptions(conf, MRJobConfig.REDUCE_JAVA_OPTS));
    String own = taskOptions(conf, MRJobConfig.MAP_JAVA_OPTS);
    // Of two heap sizes the JVM takes the last.
    conf.set(
        MRJobConfig.MAP_JAVA_OPTS,
        String.join(
            " ",
            own,
            "-Xmx" + heap + "m",
            collectorFor(own + " " + conf.get(MRJobConfig.MAPRED_MAP_ADMIN_JAVA_OPTS, "")),
            options));
    tuneMaster(conf);
    return (long) heap << 20;
  }

  /** Gives the tasks of a group the largest heap that those of any of its members would have. */
  public static void holdHeaps(JobConf group, List<JobConf> members) {
    for (TaskType type : List.of(TaskType.MAP, TaskType.REDUCE)) {
      int largest = members.stream().mapToInt(job -> heapMb(job, type)).max().orElseThrow();
      if (heapMb(group, type) < largest) {
        String key = WorkerSpec.ofType(MRJobConfig.MAP_JAVA_OPTS, type);
        String own = group.get(key, group.get(JobConf.MAPRED_TASK_JAVA_OPTS, ""));
        group.set(key, own + " -Xmx" + largest + "m");
      }
    }
  }

  /** The job's own come last, and so win. */
  private static String taskOptions(JobConf conf, String key) {
    return LATE_OPTIMIZING + " " + conf.get(key, conf.get(JobConf.MAPRED_TASK_JAVA_OPTS, ""));
  }

  static int heapMb(JobConf conf, TaskType type) {
    int given =
        JobConf.parseMaximumHeapSizeMB(
            conf.get(
                WorkerSpec.ofType(MRJobConfig.MAP_JAVA_OPTS, type),
                conf.get(JobConf.MAPRED_TASK_JAVA_OPTS, "")));
    // Hadoop's own method logs a line for each call.
    return given > 0
        ? given
        : (int)
            Math.ceil(
                conf.getMemoryRequired(type)
                    * conf.getFloat(
                        MRJobConfig.HEAP_MEMORY_MB_RATIO,
                        MRJobConfig.DEFAULT_HEAP_MEMORY_MB_RATIO));
  }

  /** Enlarges a container as far as the limit allows, and returns the heap that it gained. */
  private static int grow(JobConf conf, ContainerMemory container, int heapMb, int limitMb) {
    int containerMb = container.megabytes(conf);
    int more = Math.max(0, Math.min(heapMb * 9 / 8, limitMb - containerMb));
    container.set(conf, containerMb + more);
    return more * 8 / 9;
  }

  /** Nothing beside options that may name one, since the JVM refuses two collectors. */
  static String collectorFor(String options) {
    return CHOSEN_COLLECTOR.matcher(options).find() ? "" : COLLECTOR;
  }
}
