package io.mrshare.task.collect;

import org.apache.hadoop.mapreduce.Counter;
import org.apache.hadoop.mapreduce.Counters;
import org.apache.hadoop.mapreduce.TaskCounter;

/**
 * A framework counter that is updated for every record. It goes straight to the value, past the
 * name check that Hadoop's counter makes on each increment.
 */
public final class DirectCounter {
  private final Counter counter;

  public DirectCounter(Counter counter) {
    this.counter = counter.getUnderlyingCounter();
  }

  /** A tally that nobody reads. */
  static DirectCounter unused() {
    return new DirectCounter(new Counters().findCounter(TaskCounter.REDUCE_INPUT_GROUPS));
  }

  public void add(long amount) {
    counter.setValue(counter.getValue() + amount);
  }
}
