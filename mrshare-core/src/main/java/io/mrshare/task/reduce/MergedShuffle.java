package io.mrshare.task.reduce;

import io.mrshare.hadoop.LocalMapOutputs;
import io.mrshare.hadoop.StockShuffle;
import io.mrshare.task.collect.ShuffledInput;
import io.mrshare.task.collect.TaggedRecords;
import io.mrshare.task.members.GroupAttempt;
import java.util.function.DoubleConsumer;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.RawKeyValueIterator;

/** Hands the map output to {@link MergedReducer} as bytes, since its types are the members'. */
public final class MergedShuffle extends StockShuffle<Object, Object> {
  @Override
  protected boolean readsInPlace(JobConf taskConf) {
    return GroupAttempt.of(taskConf).reducesInPlace();
  }

  @Override
  protected void take(JobConf taskConf, RawKeyValueIterator merged, DoubleConsumer progress) {
    GroupAttempt.of(taskConf).shuffled =
        new ShuffledInput.Streamed(new TaggedRecords(merged), progress);
  }

  @Override
  protected void take(JobConf taskConf, LocalMapOutputs outputs, DoubleConsumer progress) {
    GroupAttempt.of(taskConf).shuffled = new ShuffledInput.InPlace(outputs, progress);
  }
}
