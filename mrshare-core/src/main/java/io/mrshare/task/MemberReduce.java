package io.mrshare.task;

import io.mrshare.collect.ReduceFunction;
import io.mrshare.collect.ReduceInput;
import io.mrshare.collect.Runs;
import io.mrshare.collect.TaggedRecords;
import io.mrshare.internals.LocalMapOutputs;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.RawKeyValueIterator;
import org.apache.hadoop.mapreduce.RecordWriter;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.apache.hadoop.util.ReflectionUtils;

/** Runs one member's reducer over one of its partitions. */
final class MemberReduce {
  private MemberReduce() {}

  /** Merges the partition from the maps' files first. */
  static void run(MemberTask task, LocalMapOutputs outputs) throws Exception {
    int tag = task.member.firstTag() + task.number();
    RawKeyValueIterator merged =
        outputs.merge(
            tag,
            TaggedRecords.byKey(task.conf.getOutputKeyComparator(), task.reporter),
            task.reporter);
    try {
      TaggedRecords records = new TaggedRecords(merged);
      task.reporter.followProgress(records::progress);
      run(task, records.open(tag));
    } finally {
      merged.close();
    }
  }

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
