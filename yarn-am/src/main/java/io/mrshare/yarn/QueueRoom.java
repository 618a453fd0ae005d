package io.mrshare.yarn;

import io.mrshare.plan.cost.Capacity;
import io.mrshare.settings.Settings;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.yarn.api.records.QueueInfo;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.jspecify.annotations.Nullable;

/** What the ResourceManager has said about the room in MRShare's queue. */
final class QueueRoom {
  private static final int MAX_PLACES = 32;

  private final CountDownLatch known = new CountDownLatch(1);
  private volatile int largestMb;
  private volatile int largestCores;
  private volatile long freeMb;
  private volatile long heldMb;
  private volatile int places = MAX_PLACES;

  void setLargestContainer(org.apache.hadoop.yarn.api.records.Resource largest) {
    largestMb = (int) largest.getMemorySize();
    largestCores = largest.getVirtualCores();
  }

  void setHeadroom(long memoryMb) {
    freeMb = memoryMb;
    known.countDown();
  }

  /** What workers have. They give it back when it is wanted. */
  void setHeld(long memoryMb) {
    heldMb = memoryMb;
  }

  /** A quarter is left for applications. */
  int workers(Configuration conf) {
    return (int)
        Math.max(1, (freeMb + heldMb) * 3 / 4 / roundUp(Settings.workerMemoryMb(conf), conf));
  }

  long freeMb() {
    return freeMb;
  }

  /**
   * How many groups to submit at a time. One that waits in YARN can take no more members, while one
   * that waits here can.
   */
  int places() {
    return places;
  }

  /**
   * As many as stock jobs would run at once in a share of this size, which is zero if unknown. The
   * second starts while the first winds up.
   */
  static int placesIn(long mastersMb, Configuration conf) {
    int each =
        roundUp(
            Math.max(1, conf.getInt(MRJobConfig.MR_AM_VMEM_MB, MRJobConfig.DEFAULT_MR_AM_VMEM_MB)),
            conf);
    return mastersMb == 0
        ? MAX_PLACES
        : (int) Math.max(2, Math.min(MAX_PLACES, leftOf(mastersMb, conf) / each));
  }

  /**
   * Nodes are taken to be like this one, whose real cores count and not those that YARN was told. A
   * container that is too large would wait for ever, so the sizes are cautious.
   */
  Capacity capacity(YarnClient yarn, Configuration conf) throws IOException, InterruptedException {
    known.await();
    try {
      int cores = Runtime.getRuntime().availableProcessors();
      long masters =
          mastersMb(
              yarn.getQueueInfo(
                  conf.get(MRJobConfig.QUEUE_NAME, YarnConfiguration.DEFAULT_QUEUE_NAME)));
      places = placesIn(masters, conf);
      return new Capacity(
          false,
          cores * Math.max(1, yarn.getYarnClusterMetrics().getNumNodeManagers()),
          Math.max(1, Math.min(cores, largestCores)),
          roundDown(Math.min(largestMb, (freeMb + heldMb) / 3), conf),
          Math.min(
              largestMb,
              Math.max(Settings.workerMemoryMb(conf), roundDown((freeMb + heldMb) / 2, conf))));
    } catch (YarnException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /** The queue's share for ApplicationMasters, which only the capacity scheduler tells. */
  private static long mastersMb(@Nullable QueueInfo queue) {
    return Optional.ofNullable(queue)
        .map(QueueInfo::getQueueConfigurations)
        .map(byPartition -> byPartition.get(""))
        .filter(limits -> limits.getEffectiveMinCapacity() != null)
        .map(
            limits ->
                (long)
                    (limits.getEffectiveMinCapacity().getMemorySize()
                        * limits.getMaxAMPercentage()))
        .orElse(0L);
  }

  /** Beside MRShare's own ApplicationMaster. */
  private static long leftOf(long mastersMb, Configuration conf) {
    return mastersMb - roundUp(Settings.masterMemoryMb(conf), conf);
  }

  private static int roundDown(long memoryMb, Configuration conf) {
    return (int) (memoryMb / step(conf) * step(conf));
  }

  static int roundUp(long memoryMb, Configuration conf) {
    return roundDown(memoryMb + step(conf) - 1, conf);
  }

  private static int step(Configuration conf) {
    return Math.max(
        1,
        conf.getInt(
            YarnConfiguration.RM_SCHEDULER_MINIMUM_ALLOCATION_MB,
            YarnConfiguration.DEFAULT_RM_SCHEDULER_MINIMUM_ALLOCATION_MB));
  }
}
