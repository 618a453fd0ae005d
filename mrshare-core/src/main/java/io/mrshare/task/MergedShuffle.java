package io.mrshare.task;

import io.mrshare.collect.TaggedRecords;
import io.mrshare.internals.StockShuffle;
import java.util.function.DoubleConsumer;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.RawKeyValueIterator;

/**
 * Hands the shuffled stream to {@link MergedReducer} as bytes, since its types are the members'.
 */
public final class MergedShuffle extends StockShuffle<Object, Object> {
  @Override
  protected void take(JobConf taskConf, RawKeyValueIterator merged, DoubleConsumer progress) {
    Attempt.of(taskConf).shuffled = new Output(new TaggedRecords(merged), progress);
  }

  /** The stream, and where to report how much of it has been read. */
  record Output(TaggedRecords records, DoubleConsumer progress) {}
}
