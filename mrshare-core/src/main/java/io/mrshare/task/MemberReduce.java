package io.mrshare.task;

import io.mrshare.collect.ReduceFunction;
import io.mrshare.collect.ReduceInput;
import io.mrshare.collect.Runs;
import java.io.IOException;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.OutputCollector;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.ReduceContext;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.mapreduce.lib.reduce.WrappedReducer;
import org.apache.hadoop.util.ReflectionUtils;

/** Runs one member's reducer over one of its partitions. */
record MemberReduce(Leg leg, Runs runs) implements MemberFunction {
  @Override
  @SuppressWarnings("unchecked")
  public TaskAttemptContext run(Opener<? extends RecordWriter<Object, Object>> output)
      throws Exception {
    MemberTask task = leg.task;
    JobConf conf = task.conf;
    ReduceFunction function = new ReduceFunction(conf, task.attempt, task.reporter);
    ReduceInput input =
        new ReduceInput(
            runs,
            conf.getOutputValueGroupingComparator(),
            task.reporter.tally(TaskCounter.REDUCE_INPUT_GROUPS),
            task.reporter.tally(TaskCounter.REDUCE_INPUT_RECORDS));
    if (conf.getUseNewReducer()) {
      var reducer =
          (Reducer<Object, Object, Object, Object>)
              ReflectionUtils.newInstance(task.context().getReducerClass(), conf);
      Reducer<Object, Object, Object, Object>.Context context =
          marking(function.context(input, output.open(), task.committer));
      reducer.run(context);
      return context;
    }
    try (org.apache.hadoop.mapred.Reducer<Object, Object, Object, Object> reducer =
        ReflectionUtils.newInstance(conf.getReducerClass(), conf)) {
      OutputCollector<Object, Object> collector = MemberTask.asCollector(output.open());
      leg.beforeRecord();
      function.run(reducer, input, collector);
      leg.afterRecords();
    }
    return task.context();
  }

  /** Tells the leg where the reducer's setup ends and its cleanup begins. */
  private Reducer<Object, Object, Object, Object>.Context marking(
      ReduceContext<Object, Object, Object, Object> plain) {
    return new WrappedReducer<Object, Object, Object, Object>().new Context(plain) {
      @Override
      public boolean nextKey() throws IOException, InterruptedException {
        leg.beforeRecord();
        boolean found = super.nextKey();
        if (!found) {
          leg.afterRecords();
        }
        return found;
      }
    };
  }
}
