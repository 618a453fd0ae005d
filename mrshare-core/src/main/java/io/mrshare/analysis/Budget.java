package io.mrshare.analysis;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * The time and memory that one question about a class may take. Time is that of the thread on a
 * processor, so a busy machine gives the same answers. Memory is estimated by those who keep it.
 */
public final class Budget {
  private static final Duration TIME = Duration.ofSeconds(2);
  private static final long BYTES = 64L << 20;

  /** About what one more element costs a linked hash set. */
  static final int ELEMENT_BYTES = 56;

  private static final int STEPS_BETWEEN_LOOKS = 64;

  private final LongSupplier clock;
  private long deadline;
  private long bytesLeft;
  private int steps;

  /** The budget is used up. The message goes on from "its mapper". */
  static final class Exceeded extends RuntimeException {
    private static final long serialVersionUID = 1;

    Exceeded(String message) {
      super(message, null, false, false);
    }
  }

  /** {@code clock} gives nanoseconds. */
  public Budget(LongSupplier clock, Duration time, long bytes) {
    this.clock = clock;
    deadline = clock.getAsLong() + time.toNanos();
    bytesLeft = bytes;
  }

  /** For the calling thread, from now. */
  public static Budget standard() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    boolean measured =
        threads.isCurrentThreadCpuTimeSupported() && threads.isThreadCpuTimeEnabled();
    return new Budget(measured ? threads::getCurrentThreadCpuTime : System::nanoTime, TIME, BYTES);
  }

  /** Every loop of the analysis calls this. */
  void step() {
    if (++steps % STEPS_BETWEEN_LOOKS == 0 && clock.getAsLong() - deadline > 0) {
      throw new Exceeded("takes too long to be analysed");
    }
  }

  void keep(long bytes) {
    bytesLeft -= bytes;
    if (bytesLeft < 0) {
      throw new Exceeded("takes too much memory to be analysed");
    }
  }

  /** For work that only the first question about a jar has, and that must not decide its answer. */
  <T> T uncharged(Supplier<T> work) {
    long start = clock.getAsLong();
    T result = work.get();
    deadline += clock.getAsLong() - start;
    return result;
  }
}
