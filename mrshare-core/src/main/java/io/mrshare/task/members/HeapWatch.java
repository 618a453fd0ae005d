package io.mrshare.task.members;

import io.mrshare.task.scan.ThreadClock;
import java.lang.management.MemoryPoolMXBean;
import java.util.concurrent.TimeUnit;

/**
 * Notices a heap that is too small for a group. A JVM whose objects only just fit collects for many
 * minutes before it reports an error, and may never do so.
 */
final class HeapWatch {
  private static final long WINDOW_MILLIS = 3000;
  private static final double COLLECTING = 0.7;
  private static final double FULL = 0.9;

  private Reading first;

  /**
   * The JVM at one moment.
   *
   * @param fill the used part of the room for long-lived objects
   */
  record Reading(long millis, long collectingMillis, double fill) {
    static Reading now() {
      return new Reading(
          TimeUnit.NANOSECONDS.toMillis(System.nanoTime()),
          ThreadClock.collectingMillis(),
          HeapGauge.heapPools()
              .filter(MemoryPoolMXBean::isUsageThresholdSupported)
              .map(MemoryPoolMXBean::getUsage)
              .mapToDouble(usage -> (double) usage.getUsed() / usage.getMax())
              .max()
              .orElse(0));
    }
  }

  HeapWatch(Reading first) {
    this.first = first;
  }

  /**
   * Whether the heap has stayed full for a few seconds, and most of that time went to collecting
   * it.
   */
  boolean isExhausted(Reading now) {
    long passed = now.millis - first.millis;
    boolean full = first.fill >= FULL && now.fill >= FULL;
    if (full && passed < WINDOW_MILLIS) {
      return false;
    }
    boolean exhausted =
        full && now.collectingMillis - first.collectingMillis >= COLLECTING * passed;
    first = now;
    return exhausted;
  }
}
