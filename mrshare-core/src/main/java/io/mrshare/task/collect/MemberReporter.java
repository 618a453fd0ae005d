package io.mrshare.task.collect;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.DoubleSupplier;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapreduce.MRConfig;
import org.apache.hadoop.mapreduce.StatusReporter;
import org.jspecify.annotations.Nullable;

/** Counters, status and signs of life of one task of one member, for both APIs. */
public final class MemberReporter extends StatusReporter implements Reporter {
  private final org.apache.hadoop.mapred.Counters counters =
      new org.apache.hadoop.mapred.Counters();
  private final AtomicBoolean alive;
  private volatile DoubleSupplier progress = () -> 0;
  private volatile String status = "";
  private volatile org.apache.hadoop.mapred.@Nullable InputSplit split;

  /** Sets {@code alive} on every sign of life; whoever watches clears it. */
  public MemberReporter(AtomicBoolean alive) {
    this.alive = alive;
  }

  public org.apache.hadoop.mapred.Counters counters() {
    return counters;
  }

  public String status() {
    return status;
  }

  public DirectCounter tally(Enum<?> name) {
    return new DirectCounter(getCounter(name));
  }

  public void followProgress(DoubleSupplier source) {
    progress = source;
  }

  public void setInputSplit(org.apache.hadoop.mapred.InputSplit inputSplit) {
    split = inputSplit;
  }

  @Override
  public org.apache.hadoop.mapred.InputSplit getInputSplit() {
    org.apache.hadoop.mapred.InputSplit known = split;
    if (known == null) {
      throw new UnsupportedOperationException("only a map task has an input split");
    }
    return known;
  }

  @Override
  public org.apache.hadoop.mapred.Counters.Counter getCounter(Enum<?> name) {
    return counters.findCounter(name);
  }

  @Override
  public org.apache.hadoop.mapred.Counters.Counter getCounter(String group, String name) {
    return counters.findCounter(group, name);
  }

  @Override
  public void incrCounter(Enum<?> name, long amount) {
    counters.incrCounter(name, amount);
    progress();
  }

  @Override
  public void incrCounter(String group, String name, long amount) {
    counters.incrCounter(group, name, amount);
    progress();
  }

  @Override
  public void progress() {
    alive.setOpaque(true);
  }

  @Override
  public float getProgress() {
    return (float) progress.getAsDouble();
  }

  @Override
  public void setStatus(String text) {
    status = text.substring(0, Math.min(text.length(), MRConfig.PROGRESS_STATUS_LEN_LIMIT_DEFAULT));
    progress();
  }
}
