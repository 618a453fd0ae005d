package io.mrshare.task.map;

import static java.util.Objects.requireNonNull;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.plan.cost.SharingIds;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.protocol.group.Saving;
import io.mrshare.task.collect.MemberCollector;
import io.mrshare.task.collect.PoolCollector;
import io.mrshare.task.collect.SortMemory;
import io.mrshare.task.members.MemberTask;
import io.mrshare.task.members.MemberTasks;
import io.mrshare.task.members.ThreadSupervisor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskCounter;
import org.jspecify.annotations.Nullable;

/** The pools of one map task. */
final class MapPools {
  private static final long LEAST_WAITING_BYTES = 16 << 20;

  private final MemberTasks memberTasks;
  private final Map<Integer, Pool> pools = new TreeMap<>();
  private final Map<Integer, PoolCollector.Inlet> inlets = new HashMap<>();

  private record Pool(
      MemberSpec first, JobConf conf, AtomicBoolean alive, PoolCollector collector) {}

  MapPools(
      MemberTasks memberTasks, List<MemberSpec> members, MapOutputFiles files, SortMemory memory)
      throws IOException {
    this.memberTasks = memberTasks;
    GroupSpec spec = memberTasks.group().spec;
    List<MemberSpec> pooled =
        members.stream().filter(member -> member.pool() != SharingIds.NONE).toList();
    long waitingLimit =
        Math.max(
            LEAST_WAITING_BYTES,
            Runtime.getRuntime().maxMemory()
                / 16
                / Math.max(1, pooled.stream().map(MemberSpec::pool).distinct().count()));
    for (MemberSpec member : pooled) {
      List<MemberSpec> all = spec.poolOf(member);
      if (!pools.containsKey(member.pool())) {
        MemberSpec first = all.get(0);
        // Any member's thread may sort, so the comparator has classes of its own.
        MemberTask sorting = memberTasks.newTask(first, memberTasks.confApart(first), 0);
        MemberCollector sorter =
            new MemberCollector(
                sorting.conf, sorting.attempt, sorting.reporter, files, memory, first.firstTag());
        pools.put(
            member.pool(),
            new Pool(
                first,
                sorting.conf,
                sorting.alive,
                new PoolCollector(sorter, all.size(), waitingLimit)));
      }
      inlets.put(
          member.index(),
          requireNonNull(pools.get(member.pool())).collector.inlet(all.indexOf(member)));
    }
  }

  PoolCollector.@Nullable Inlet inletOf(MemberSpec member) {
    return inlets.get(member.index());
  }

  /**
   * Sorts each pool that any of the {@code finished} tasks is in. Those of a pool that fails are
   * taken out of that list.
   */
  List<MapOutputs.Sorted> finish(
      List<MemberTask> finished, ThreadSupervisor.FailureHandler handler, Consumer<Saving> savings)
      throws IOException, InterruptedException {
    Map<Integer, MemberCollector.Output> outputs = new ConcurrentHashMap<>();
    ThreadSupervisor supervisor = memberTasks.supervisor();
    pools.forEach(
        (index, pool) -> {
          List<MemberSpec> served =
              tasksOf(index, finished).stream().map(task -> task.member).toList();
          if (!served.isEmpty()) {
            supervisor.add(
                pool.first,
                served,
                pool.conf,
                pool.alive,
                supervisor.seat(),
                () -> outputs.put(index, pool.collector.finish()));
          }
        });
    Set<Integer> lost =
        pools.isEmpty()
            ? Set.of()
            : supervisor.run(
                (first, cause) -> {
                  for (MemberTask task : tasksOf(first.index(), finished)) {
                    handler.failed(task.member, cause);
                    finished.remove(task);
                  }
                });
    List<MapOutputs.Sorted> sorted = new ArrayList<>();
    pools.forEach(
        (index, pool) -> {
          MemberCollector.Output output = outputs.get(index);
          if (output != null && !lost.contains(index)) {
            sorted.add(new MapOutputs.Sorted(pool.first, output));
            savings.accept(account(index, tasksOf(index, finished), output));
          }
        });
    return sorted;
  }

  /** Each member is given what it would have shuffled alone. */
  private static Saving account(int pool, List<MemberTask> tasks, MemberCollector.Output output) {
    double pairBytes = (double) output.file().length() / Math.max(1, output.pairs());
    for (MemberTask task : tasks) {
      task.shuffledPairs = task.reporter.getCounter(TaskCounter.MAP_OUTPUT_RECORDS).getValue();
      task.reporter.tally(TaskCounter.SPILLED_RECORDS).add(task.shuffledPairs);
      task.reporter
          .tally(TaskCounter.MAP_OUTPUT_MATERIALIZED_BYTES)
          .add((long) (task.shuffledPairs * pairBytes));
    }
    long alone = tasks.stream().mapToLong(task -> task.shuffledPairs).sum();
    return new Saving(
        Saving.Kind.OUTPUT,
        pool,
        tasks.stream().map(task -> task.member.index()).toList(),
        alone,
        output.pairs(),
        (long) ((alone - output.pairs()) * pairBytes));
  }

  private static List<MemberTask> tasksOf(int pool, List<MemberTask> tasks) {
    return tasks.stream().filter(task -> task.member.pool() == pool).toList();
  }
}
