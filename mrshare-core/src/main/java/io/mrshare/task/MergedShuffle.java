package io.mrshare.task;

import io.mrshare.collect.TaggedRecords;
import io.mrshare.internals.LocalMapOutputs;
import io.mrshare.internals.StockShuffle;
import java.util.function.DoubleConsumer;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.RawKeyValueIterator;

/** Hands the map output to {@link MergedReducer} as bytes, since its types are the members'. */
public final class MergedShuffle extends StockShuffle<Object, Object> {
  @Override
  protected boolean readsInPlace(JobConf taskConf) {
    return Attempt.of(taskConf).reducesInPlace();
  }

  @Override
  protected void take(JobConf taskConf, RawKeyValueIterator merged, DoubleConsumer progress) {
    Attempt.of(taskConf).shuffled = new Streamed(new TaggedRecords(merged), progress);
  }

  @Override
  protected void take(JobConf taskConf, LocalMapOutputs outputs, DoubleConsumer progress) {
    Attempt.of(taskConf).shuffled = new InPlace(outputs, progress);
  }

  /** A reduce task's input. */
  sealed interface Output {
    /** Where to report how much has been read. */
    DoubleConsumer progress();
  }

  /** One stream, in the order of tags. */
  record Streamed(TaggedRecords records, DoubleConsumer progress) implements Output {}

  /** The maps' own files, with a segment for each tag. */
  record InPlace(LocalMapOutputs outputs, DoubleConsumer progress) implements Output {}
}
