package io.mrshare.plan.ranges;

/** The records of one {@link RangeTracker} that start from {@code from} to before {@code to}. */
public record Slice(int tracker, long from, long to) {
  /** Beyond any input. */
  public static final long END = Long.MAX_VALUE;
}
