package io.mrshare.task.collect;

import java.io.IOException;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.OutputCollector;
import org.apache.hadoop.mapreduce.OutputCommitter;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.lib.reduce.WrappedReducer;
import org.jspecify.annotations.Nullable;

/** Runs a member's reducer or combiner class over sorted runs, by the rules of its API. */
public final class ReduceFunction {
  /** Why a reducer has failed that would fail in any attempt. */
  public static final String NO_MARKS = "a merged reducer cannot mark and reset its values";

  private final JobConf conf;
  private final TaskAttemptID attempt;
  private final MemberReporter reporter;
  private final Decoder keys;
  private final Decoder values;

  public ReduceFunction(JobConf conf, TaskAttemptID attempt, MemberReporter reporter)
      throws IOException {
    this.conf = conf;
    this.attempt = attempt;
    this.reporter = reporter;
    keys = new Decoder(conf, conf.getMapOutputKeyClass());
    values = new Decoder(conf, conf.getMapOutputValueClass());
  }

  /** The context for a reducer of the {@code mapreduce} API. A combiner has no committer. */
  public Reducer<Object, Object, Object, Object>.Context context(
      ReduceInput input, RecordWriter<Object, Object> output, @Nullable OutputCommitter committer)
      throws IOException {
    return new WrappedReducer<>()
        .getReducerContext(
            new RunsContext(conf, attempt, output, committer, reporter, input, keys, values));
  }

  /** Calls a reducer of the {@code mapred} API for every group, and does not close it. */
  public void run(
      org.apache.hadoop.mapred.Reducer<Object, Object, Object, Object> reducer,
      ReduceInput input,
      OutputCollector<Object, Object> output)
      throws IOException {
    GroupValues group = new GroupValues(input, keys, values, reporter);
    while (group.nextGroup()) {
      input.groups().add(1);
      reducer.reduce(group.key(), group, output, reporter);
    }
  }
}
