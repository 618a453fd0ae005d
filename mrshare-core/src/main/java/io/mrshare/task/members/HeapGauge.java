package io.mrshare.task.members;

import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.util.stream.Stream;

/**
 * What the one running member keeps in memory, by full collections. They are much of a sample's
 * time, so a member that keeps next to nothing gets only one.
 */
public final class HeapGauge {
  /** Less than this may be a member's classes and configuration. */
  private static final long NOTABLE_BYTES = 1 << 20;

  private long base;
  private boolean notable = true;

  /** Before each member. */
  public void reset() {
    if (notable) {
      base = liveBytes();
    }
    notable = false;
  }

  /** {@code ours} is what its sort buffer takes. */
  public long kept(long ours, boolean firstLook) {
    if (!firstLook && !notable) {
      return 0;
    }
    long kept = liveBytes() - ours - base;
    notable = kept >= NOTABLE_BYTES;
    return notable ? kept : 0;
  }

  /** Before each group of a worker. */
  public static void resetPeak() {
    heapPools().forEach(MemoryPoolMXBean::resetPeakUsage);
  }

  /** The most that live objects can have taken since then, or since the JVM started. */
  static long peakBytes() {
    return heapPools().mapToLong(pool -> pool.getPeakUsage().getUsed()).sum();
  }

  private static long liveBytes() {
    System.gc();
    // As the collection left it: the first allocation after one reserves megabytes.
    return heapPools().mapToLong(pool -> pool.getCollectionUsage().getUsed()).sum();
  }

  static Stream<MemoryPoolMXBean> heapPools() {
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP);
  }
}
