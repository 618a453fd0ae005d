package io.mrshare.task.reduce;

import static java.util.Objects.requireNonNull;

import io.mrshare.task.collect.ShuffledInput;
import io.mrshare.task.members.AttemptContext;
import io.mrshare.task.members.GroupAttempt;
import io.mrshare.task.output.FileOutput;
import io.mrshare.task.ranges.OwnerTask;
import java.io.IOException;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskCounter;

/** The reduce task of a group, which serves several members' partitions. */
public final class MergedReducer extends Reducer<Object, Object, Object, Object> {
  @Override
  public void run(Context context) throws IOException, InterruptedException {
    GroupAttempt attempt = GroupAttempt.of(context.getConfiguration());
    ShuffledInput shuffled = requireNonNull(attempt.shuffled);
    AttemptContext worker =
        attempt.worker(context, () -> shuffled.progress().accept(attempt.progress.getAsDouble()));
    try (ReducePools pools = new ReducePools(worker)) {
      ReducePass pass =
          shuffled instanceof ShuffledInput.InPlace inPlace
              ? ReducePass.ofFiles(worker, inPlace.outputs(), pools)
              : ReducePass.ofStream(worker, ((ShuffledInput.Streamed) shuffled).records(), pools);
      OwnerTask owner = new OwnerTask(worker, attempt.helped, pass, attempt::failed);
      attempt.progress = owner::progress;
      owner
          .run(task -> new FileOutput(task, TaskCounter.REDUCE_OUTPUT_RECORDS))
          .forEach(run -> attempt.finished(run.task));
    }
  }
}
