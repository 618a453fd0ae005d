package io.mrshare.task.collect;

import io.mrshare.hadoop.LocalMapOutputs;
import java.util.function.DoubleConsumer;

/** A reduce task's input. */
public sealed interface ShuffledInput {
  /** Where to report how much has been read. */
  DoubleConsumer progress();

  /** One stream, in the order of tags. */
  record Streamed(TaggedRecords records, DoubleConsumer progress) implements ShuffledInput {}

  /** The maps' own files, with a segment for each tag. */
  record InPlace(LocalMapOutputs outputs, DoubleConsumer progress) implements ShuffledInput {}
}
