package io.mrshare.engine;

import java.lang.management.ManagementFactory;

/** How many of this machine's cores have been idle lately. */
public final class MachineLoad {
  private final com.sun.management.OperatingSystemMXBean system =
      ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class);
  private double last = 1;

  /** The mean of the last two spans between calls. */
  public synchronized double idleCores() {
    double before = last;
    double load = system.getCpuLoad();
    last = load >= 0 ? load : last;
    return system.getAvailableProcessors() * (1 - (before + last) / 2);
  }
}
