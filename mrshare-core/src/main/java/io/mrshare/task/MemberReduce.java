package io.mrshare.task;

import io.mrshare.collect.ReduceFunction;
import io.mrshare.collect.ReduceInput;
import io.mrshare.collect.Runs;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.util.ReflectionUtils;

/** Runs one member's reducer over one of its partitions. */
final class MemberReduce {
  private MemberReduce() {}

  @SuppressWarnings("unchecked")
  static void run(MemberTask task, Runs runs) throws Exception {
    JobConf conf = task.conf;
    task.run(
        () -> {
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
            RecordWriter<Object, Object> writer =
                task.openOutput(TaskCounter.REDUCE_OUTPUT_RECORDS);
            Reducer<Object, Object, Object, Object>.Context context =
                function.context(input, writer, task.committer());
            reducer.run(context);
            writer.close(context);
          } else {
            RecordWriter<Object, Object> writer;
            try (org.apache.hadoop.mapred.Reducer<Object, Object, Object, Object> reducer =
                ReflectionUtils.newInstance(conf.getReducerClass(), conf)) {
              writer = task.openOutput(TaskCounter.REDUCE_OUTPUT_RECORDS);
              function.run(reducer, input, MemberTask.asCollector(writer));
            }
            writer.close(task.context());
          }
        });
  }
}
