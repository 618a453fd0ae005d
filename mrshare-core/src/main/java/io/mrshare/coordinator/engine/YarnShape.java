package io.mrshare.coordinator.engine;

import io.mrshare.coordinator.eligibility.Compatibility;
import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.Shape;
import io.mrshare.plan.cost.Shapes;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.mapreduce.TaskType;

/** Gives a job the containers and JVM options of its {@link Shape} on YARN. */
public final class YarnShape {
  private static final int FEW_TASKS = 100;
  private static final int SMALL_MASTER_MB = 1024;
  private static final Pattern HEAP_OPTION = Pattern.compile("-Xm[xs]\\S+");

  private static final Pattern CHOSEN_COLLECTOR = Pattern.compile("GC\\b|@|-XX:Flags|OptionsFile");

  /** Options of an ApplicationMaster that no task inside it would notice. */
  private static final Pattern UNNOTICED =
      Pattern.compile("-Xm\\S+|-Xlog\\S+|-XX:\\S+|-server|--add-opens.*|.*=ALL-UNNAMED|");

  /** A map allocates much and keeps little, which costs least without G1's barriers. */
  private static final String COLLECTOR = "-XX:+UseParallelGC -XX:+UseTransparentHugePages";

  /**
   * Ten times the JVM's thresholds. Optimizing code that runs only at the start costs a task or
   * helper a quarter of that start's CPU.
   */
  private static final String LATE_OPTIMIZING =
      "-XX:Tier4InvocationThreshold=50000 -XX:Tier4MinInvocationThreshold=6000"
          + " -XX:Tier4CompileThreshold=150000 -XX:Tier4BackEdgeThreshold=400000";

  private YarnShape() {}

  /** Whether a job's tasks need nothing that only a container of their own would have. */
  public static boolean fitsMaster(JobConf job) {
    int master = ContainerMemory.MASTER.megabytes(job);
    return hasPlainJvm(job)
        && hasPlainMaster(job)
        && job.getMemoryRequired(TaskType.MAP) <= master
        && job.getMemoryRequired(TaskType.REDUCE) <= master;
  }

  /** Whether its maps and its reduces get the same memory, options and environment. */
  public static boolean hasAlikeTasks(JobConf job) {
    return job.getMemoryRequired(TaskType.MAP) == job.getMemoryRequired(TaskType.REDUCE)
        && job.getValByRegex("^" + Compatibility.TASK_JVM_KEYS).keySet().stream()
            .allMatch(
                key ->
                    Objects.equals(
                        job.get(key.replace(".reduce.", ".map.")),
                        job.get(key.replace(".map.", ".reduce."))));
  }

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
  public static long apply(
      JobConf conf, Shape shape, int moreHeapMb, String options, Capacity capacity) {
    boolean uber = shape.kind() == Shape.Kind.ONE_JVM;
    conf.setBoolean(MRJobConfig.JOB_UBERTASK_ENABLE, uber);
    int heap = heapMb(conf, TaskType.MAP);
    if (uber) {
      conf.setLong(MRJobConfig.JOB_UBERTASK_MAXBYTES, Long.MAX_VALUE);
      conf.setInt(MRJobConfig.JOB_UBERTASK_MAXMAPS, Shapes.UBER_MAPS);
      conf.setInt(
          MRJobConfig.MR_AM_CPU_VCORES,
          Stream.of(
                  MRJobConfig.MR_AM_CPU_VCORES,
                  MRJobConfig.MAP_CPU_VCORES,
                  MRJobConfig.REDUCE_CPU_VCORES)
              .mapToInt(key -> conf.getInt(key, 1))
              .max()
              .orElseThrow());
      String own = conf.get(MRJobConfig.MR_AM_COMMAND_OPTS, MRJobConfig.DEFAULT_MR_AM_COMMAND_OPTS);
      int largest =
          IntStream.of(heap, JobConf.parseMaximumHeapSizeMB(own), heapMb(conf, TaskType.REDUCE))
              .max()
              .orElseThrow();
      heap =
          largest
              + grow(
                  conf,
                  ContainerMemory.MASTER,
                  heap + moreHeapMb - largest,
                  capacity.masterMemoryMb());
      conf.set(
          MRJobConfig.MR_AM_COMMAND_OPTS,
          withHeap(
                  adminOptions(conf, TaskType.MAP) + " " + own,
                  conf.get(MRJobConfig.MR_AM_ADMIN_COMMAND_OPTS, ""),
                  heap)
              + " "
              + options);
    } else {
      heap += grow(conf, ContainerMemory.MAP, moreHeapMb, capacity.taskMemoryMb());
      conf.set(MRJobConfig.REDUCE_JAVA_OPTS, taskOptions(conf, MRJobConfig.REDUCE_JAVA_OPTS));
      conf.set(
          MRJobConfig.MAP_JAVA_OPTS,
          withHeap(
                  taskOptions(conf, MRJobConfig.MAP_JAVA_OPTS),
                  conf.get(MRJobConfig.MAPRED_MAP_ADMIN_JAVA_OPTS, ""),
                  heap)
              + " "
              + options);
    }
    tuneMaster(conf);
    return (long) heap << 20;
  }

  /** The job's own come last, and so win. */
  private static String taskOptions(JobConf conf, String key) {
    return LATE_OPTIMIZING + " " + conf.get(key, conf.get(JobConf.MAPRED_TASK_JAVA_OPTS, ""));
  }

  private static int heapMb(JobConf conf, TaskType type) {
    return Math.max(0, JobConf.parseMaximumHeapSizeMB(conf.getTaskJavaOpts(type)));
  }

  /** Enlarges a container as far as the limit allows, and returns the heap that it gained. */
  private static int grow(JobConf conf, ContainerMemory container, int heapMb, int limitMb) {
    int containerMb = container.megabytes(conf);
    int more = Math.max(0, Math.min(heapMb * 9 / 8, limitMb - containerMb));
    container.set(conf, containerMb + more);
    return more * 8 / 9;
  }

  /**
   * Of two heap sizes the JVM takes the last, but it refuses two collectors or two files of flags.
   */
  private static String withHeap(String options, String adminOptions, int heapMb) {
    boolean chosen = CHOSEN_COLLECTOR.matcher(options + " " + adminOptions).find();
    return String.join(" ", options, "-Xmx" + heapMb + "m", chosen ? "" : COLLECTOR);
  }

  /** Options that the job gives its ApplicationMaster too would hold for tasks inside it. */
  private static boolean hasPlainJvm(JobConf job) {
    List<String> masters = List.of(job.get(MRJobConfig.MR_AM_COMMAND_OPTS, "").split("\\s+", -1));
    return job.getValByRegex("^" + Compatibility.TASK_JVM_KEYS).values().stream()
        .flatMap(value -> Arrays.stream(value.split("\\s+", -1)))
        .allMatch(
            option ->
                option.isEmpty()
                    || HEAP_OPTION.matcher(option).matches()
                    || (option.matches("--add-opens.*|.*=ALL-UNNAMED")
                        && masters.contains(option)));
  }

  /**
   * Whether tasks in the ApplicationMaster would have the options and the environment that the site
   * gives to tasks, and no others. Those options are added to its own.
   */
  private static boolean hasPlainMaster(JobConf job) {
    String admin = adminOptions(job, TaskType.MAP);
    List<String> ofTasks = List.of(admin.split("\\s+", -1));
    return admin.equals(adminOptions(job, TaskType.REDUCE))
        && !CHOSEN_COLLECTOR.matcher(admin).find()
        && Stream.of(MRJobConfig.MR_AM_ADMIN_COMMAND_OPTS, MRJobConfig.MR_AM_COMMAND_OPTS)
            .flatMap(key -> Arrays.stream(job.get(key, "").split("\\s+", -1)))
            .allMatch(option -> ofTasks.contains(option) || UNNOTICED.matcher(option).matches())
        && environment(job, MRJobConfig.MAPRED_ADMIN_USER_ENV)
            .equals(environment(job, MRJobConfig.MR_AM_ADMIN_USER_ENV))
        && environment(job, MRJobConfig.MR_AM_ENV).isEmpty();
  }

  private static String adminOptions(JobConf job, TaskType type) {
    return job.getTrimmed(
        type == TaskType.MAP
            ? MRJobConfig.MAPRED_MAP_ADMIN_JAVA_OPTS
            : MRJobConfig.MAPRED_REDUCE_ADMIN_JAVA_OPTS,
        MRJobConfig.DEFAULT_MAPRED_ADMIN_JAVA_OPTS);
  }

  /** A setting's list of variables, and those that have a setting of their own under it. */
  private static Map<String, String> environment(JobConf job, String key) {
    Map<String, String> variables = job.getPropsWithPrefix(key);
    variables.values().removeIf(String::isBlank);
    return variables;
  }
}
