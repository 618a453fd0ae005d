package io.mrshare.coordinator.engine;

import java.lang.management.ManagementFactory;
import java.time.Duration;

/** How many of this machine's cores have been idle lately. */
public final class MachineLoad {
  private static final Duration FRESH = Duration.ofSeconds(3);

  private final com.sun.management.OperatingSystemMXBean system =
      ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class);
  private double last = 1;
  private long lastLook = System.nanoTime() - FRESH.toNanos();

  /**
   * The mean of the last two spans between calls. A long span says nothing about now, and counts as
   * busy.
   */
  public synchronized double idleCores() {
    boolean fresh = System.nanoTime() - lastLook < FRESH.toNanos();
    lastLook = System.nanoTime();
    double before = fresh ? last : 1;
    double load = system.getCpuLoad();
    last = fresh && load >= 0 ? load : 1;
    return system.getAvailableProcessors() * (1 - (before + last) / 2);
  }
}
