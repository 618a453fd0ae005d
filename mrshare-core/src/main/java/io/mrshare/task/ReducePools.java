package io.mrshare.task;

import io.mrshare.collect.PoolPartition;
import io.mrshare.group.GroupSpec;
import io.mrshare.group.MemberSpec;
import io.mrshare.internals.MapOutputFiles;
import io.mrshare.plan.Ties;
import io.mrshare.skew.Lane;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hadoop.util.Progressable;
import org.jspecify.annotations.Nullable;

/** The pools' partitions in one reduce task. */
final class ReducePools implements Closeable {
  private final Worker worker;
  private final Map<Integer, PoolPartition> byCarrier = new HashMap<>();

  ReducePools(Worker worker) {
    this.worker = worker;
  }

  boolean has(int tag) {
    return worker.memberOf(tag).pool() != Ties.NONE;
  }

  /**
   * A member's share of what the {@code carrier} brings. Until that is merged, it is taken to be of
   * the {@code expected} size.
   */
  Partition partition(Lane lane, PoolPartition.Source carrier, long expected, Progressable alive) {
    GroupSpec spec = worker.group().spec;
    MemberSpec member = worker.memberOf(lane.id);
    List<MemberSpec> pool = spec.poolOf(member);
    PoolPartition shared =
        byCarrier.computeIfAbsent(
            spec.carrierOf(lane.id),
            tag -> new PoolPartition(MapOutputFiles.scratch(worker.conf()), pool.size(), carrier));
    AtomicReference<PoolPartition.@Nullable Reader> reading = new AtomicReference<>();
    Partition partition =
        new Partition(
            lane,
            worker.files(),
            toClose -> {
              PoolPartition.Reader reader = shared.open(pool.indexOf(member), alive);
              toClose.accept(reader);
              reading.set(reader);
              return reader;
            });
    lane.followSize(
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
