package io.mrshare.plan.ranges;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * How fast a task has lately got through its input. Skew means that the speed changes, so only the
 * last seconds of progress count, and the time since.
 */
public final class Speed {
  private static final double WINDOW_SECONDS = 4;

  private final Deque<Mark> marks = new ArrayDeque<>(List.of(new Mark(0, 0)));
  private double now;

  private record Mark(double seconds, long done) {}

  /** {@code seconds} count from the first record. */
  public void note(double seconds, long done) {
    now = seconds;
    if (done > marks.getLast().done) {
      Mark oldest = marks.removeFirst();
      while (!marks.isEmpty() && marks.getFirst().seconds <= seconds - WINDOW_SECONDS) {
        oldest = marks.removeFirst();
      }
      marks.addFirst(oldest);
      marks.addLast(new Mark(seconds, done));
    }
  }

  /** With no progress at all, the {@code rest} is taken to need twice the time so far. */
  public double secondsPerWork(long rest) {
    long done = marks.getLast().done - marks.getFirst().done;
    return done == 0 ? 2 * now / Math.max(1, rest) : (now - marks.getFirst().seconds) / done;
  }

  /**
   * How long one record or key has held it up, which is also the best guess of how long it will.
   */
  public double stalledSeconds() {
    return now - marks.getLast().seconds;
  }
}
