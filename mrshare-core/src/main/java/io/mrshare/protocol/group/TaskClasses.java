package io.mrshare.protocol.group;

/**
 * The names by which the coordinator starts a group's code, and the JVM options that this code
 * needs. They are text because the coordinator never loads a task's classes.
 */
public final class TaskClasses {
  public static final String INPUT_FORMAT = "io.mrshare.task.map.MergedInputFormat";
  public static final String MAPPER = "io.mrshare.task.map.MergedMapper";
  public static final String COLLECTOR = "io.mrshare.task.map.MergedCollector";
  public static final String COMPARATOR = "io.mrshare.task.reduce.TagComparator";
  public static final String SHUFFLE = "io.mrshare.task.reduce.MergedShuffle";
  public static final String REDUCER = "io.mrshare.task.reduce.MergedReducer";
  public static final String OUTPUT_FORMAT = "io.mrshare.task.commit.MergedOutputFormat";
  public static final String SAMPLE_MAPPER = "io.mrshare.task.sample.SampleMapper";
  public static final String NO_OUTPUT = "io.mrshare.task.output.NoOutput";
  public static final String NO_OUTPUT_OLD_API = NO_OUTPUT + "$Old";
  public static final String LOCAL_JOB_MAIN = "io.mrshare.task.jvm.LocalJobMain";
  public static final String WORKER_MAIN = "io.mrshare.task.worker.WorkerMain";
  public static final String MEMBER_COLLECTOR = "io.mrshare.task.collect.MemberCollector";

  /** Each member's map function is compiled apart. This keeps the collector out of every copy. */
  public static final String MAP_JVM_OPTIONS =
      "-XX:CompileCommand=quiet -XX:CompileCommand=dontinline," + MEMBER_COLLECTOR + "::collect";

  /** The quick compiler alone gives a steady speed at once, about half of the final one. */
  public static final String SAMPLE_JVM_OPTIONS = "-XX:TieredStopAtLevel=1";

  private TaskClasses() {}
}
