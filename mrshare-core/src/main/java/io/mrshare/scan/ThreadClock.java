package io.mrshare.scan;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.List;

/** Where the current thread's time has gone. */
public final class ThreadClock {
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

  private static final List<GarbageCollectorMXBean> COLLECTORS =
      ManagementFactory.getGarbageCollectorMXBeans();

  private ThreadClock() {}

  /** How long garbage collection has held up every thread. */
  public static long collectingMillis() {
    return COLLECTORS.stream().mapToLong(GarbageCollectorMXBean::getCollectionTime).sum();
  }

  /** Of another thread; negative once that has ended. */
  public static long cpuNanos(Thread thread) {
    return THREADS.getThreadCpuTime(thread.getId());
  }

  public static long cpuNanos() {
    return Math.max(0, THREADS.getCurrentThreadCpuTime());
  }

  /** How long it was ready to run and had no core. Zero where the kernel does not tell. */
  public static long queuedNanos() {
    try (InputStream in = new FileInputStream("/proc/thread-self/schedstat")) {
      return Long.parseLong(new String(in.readAllBytes(), UTF_8).split(" ", -1)[1]);
    } catch (IOException | NumberFormatException | IndexOutOfBoundsException e) {
      return 0;
    }
  }
}
