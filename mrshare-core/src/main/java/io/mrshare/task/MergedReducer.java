package io.mrshare.task;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.TaskCounter;

/** The reduce task of a group, which serves several members' partitions. */
public final class MergedReducer extends Reducer<Object, Object, Object, Object> {
  @Override
  public void run(Context context) throws IOException, InterruptedException {
    Attempt attempt = Attempt.of(context.getConfiguration());
    MergedShuffle.Output shuffled = requireNonNull(attempt.shuffled);
    Worker worker =
        attempt.worker(context, () -> shuffled.progress().accept(attempt.progress.getAsDouble()));
    try (ReducePools pools = new ReducePools(worker)) {
      ReducePass pass =
          shuffled instanceof MergedShuffle.InPlace inPlace
              ? ReducePass.ofFiles(worker, inPlace.outputs(), pools)
              : ReducePass.ofStream(worker, ((MergedShuffle.Streamed) shuffled).records(), pools);
      Owner owner = new Owner(worker, attempt.cover, pass, attempt::failed);
      attempt.progress = owner::progress;
      owner
          .run(task -> new FileOutput(task, TaskCounter.REDUCE_OUTPUT_RECORDS))
          .forEach(leg -> attempt.finished(leg.task));
    }
  }
}
