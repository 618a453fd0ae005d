package io.mrshare.task.reduce;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.plan.cost.SharingIds;
import io.mrshare.plan.ranges.RangeTracker;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.task.collect.PoolPartition;
import io.mrshare.task.members.RangeWorker;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.util.Progressable;
import org.jspecify.annotations.Nullable;

/** The pools' partitions in one reduce task. */
final class ReducePools implements Closeable {
  private final RangeWorker worker;
  private final JobConf conf;
  private final Map<Integer, PoolPartition> byCarrier = new HashMap<>();

  ReducePools(RangeWorker worker, JobConf conf) {
    this.conf = conf;
    this.worker = worker;
  }

  boolean has(int tag) {
    return worker.memberOf(tag).pool() != SharingIds.NONE;
  }

  /**
   * A member's share of what the {@code carrier} brings. Until that is merged, it is taken to be of
   * the {@code expected} size.
   */
  Partition partition(
      RangeTracker tracker, PoolPartition.Source carrier, long expected, Progressable alive) {
    GroupSpec spec = worker.spec();
    MemberSpec member = worker.memberOf(tracker.id);
    List<MemberSpec> pool = spec.poolOf(member);
    PoolPartition shared =
        byCarrier.computeIfAbsent(
            spec.carrierOf(tracker.id),
            tag -> new PoolPartition(MapOutputFiles.scratch(conf), pool.size(), carrier));
    AtomicReference<PoolPartition.@Nullable Reader> reading = new AtomicReference<>();
    Partition partition =
        new Partition(
            tracker,
            worker.files(),
            toClose -> {
              PoolPartition.Reader reader = shared.open(pool.indexOf(member), alive);
              toClose.accept(reader);
              reading.set(reader);
              return reader;
            });
    tracker.followSize(
        () ->
            partition
                .size()
                .orElseGet(
                    () -> {
                      PoolPartition.Reader reader = reading.get();
                      return reader != null && reader.progress() > 0
                          ? (long) (partition.position() / reader.progress())
                          : Math.max(expected, shared.length());
                    }));
    return partition;
  }

  @Override
  public void close() throws IOException {
    for (PoolPartition partition : byCarrier.values()) {
      partition.close();
    }
  }
}
