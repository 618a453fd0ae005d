package io.mrshare.task.scan;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.List;
import java.util.function.LongSupplier;

/** Where the current thread's time has gone. */
public final class ThreadClock {
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

  private static final List<GarbageCollectorMXBean> COLLECTORS =
      ManagementFactory.getGarbageCollectorMXBeans();

  private static final String STATISTICS = "/proc/thread-self/schedstat";

  private ThreadClock() {}

  /** How long garbage collection has held up every thread. */
  public static long collectingMillis() {
    return COLLECTORS.stream().mapToLong(GarbageCollectorMXBean::getCollectionTime).sum();
  }

  /**
   * For other threads to read: how long this one has had a core or waited for one, so that a busy
   * machine does not make it look idle. Zero or less once it has ended.
   */
  public static LongSupplier demandNanos() {
    long id = Thread.currentThread().getId();
    try {
      String statistics = new File(STATISTICS).getCanonicalPath();
      return () -> THREADS.getThreadCpuTime(id) + queuedNanos(statistics);
    } catch (IOException e) {
      return () -> THREADS.getThreadCpuTime(id);
    }
  }

  public static long cpuNanos() {
    return Math.max(0, THREADS.getCurrentThreadCpuTime());
  }

  /** How long it was ready to run and had no core. Zero where the kernel does not tell. */
  public static long queuedNanos() {
    return queuedNanos(STATISTICS);
  }

  private static long queuedNanos(String statistics) {
    try (InputStream in = new FileInputStream(statistics)) {
      return Long.parseLong(new String(in.readAllBytes(), UTF_8).split(" ", -1)[1]);
    } catch (IOException | NumberFormatException | IndexOutOfBoundsException e) {
      return 0;
    }
  }
}
