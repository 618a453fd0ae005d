package io.mrshare.skew;

/** The records of one {@link Lane} that start from {@code from} to before {@code to}. */
public record Slice(int lane, long from, long to) {
  /** Beyond any input. */
  public static final long END = Long.MAX_VALUE;
}
