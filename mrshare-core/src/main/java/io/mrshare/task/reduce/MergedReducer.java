package io.mrshare.task.reduce;

import static java.util.Objects.requireNonNull;

import io.mrshare.task.collect.ShuffledInput;
import io.mrshare.task.members.GroupAttempt;
import io.mrshare.task.members.MemberTasks;
import io.mrshare.task.members.RangeWorker;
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
    RangeWorker worker = attempt.owner();
    MemberTasks memberTasks =
        attempt.memberTasks(
            context, () -> shuffled.progress().accept(attempt.progress.getAsDouble()));
    try (ReducePools pools = new ReducePools(worker, attempt.conf)) {
      ReducePass pass =
          shuffled instanceof ShuffledInput.InPlace inPlace
              ? ReducePass.ofFiles(worker, memberTasks, inPlace.outputs(), pools)
              : ReducePass.ofStream(
                  worker, memberTasks, ((ShuffledInput.Streamed) shuffled).records(), pools);
      OwnerTask owner = new OwnerTask(worker, memberTasks, attempt.helped, pass, attempt::failed);
      attempt.progress = owner::progress;
      owner
          .run(task -> new FileOutput(task, TaskCounter.REDUCE_OUTPUT_RECORDS))
          .forEach(run -> attempt.finished(run.task));
    }
  }
}
