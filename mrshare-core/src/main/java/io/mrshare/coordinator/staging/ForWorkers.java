package io.mrshare.coordinator.staging;

import io.mrshare.coordinator.eligibility.OwnSettings;
import io.mrshare.coordinator.engine.WorkerSpec;
import io.mrshare.coordinator.workers.Helpers;
import io.mrshare.plan.cost.Capacity;
import io.mrshare.plan.cost.Shapes;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.job.Submission;
import io.mrshare.protocol.workers.GroupWork;
import java.util.List;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskType;

/**
 * A group as workers get it, and the workers that it needs.
 *
 * @param whole for all its tasks
 * @param maps for a helper, like the next
 */
public record ForWorkers(GroupWork group, WorkerSpec whole, WorkerSpec maps, WorkerSpec reduces) {

  static ForWorkers of(GroupWork group, List<Submission> members, GroupSpec spec, Shapes shapes) {
    boolean embedded = shapes.capacity().embedded();
    JobConf common = OwnSettings.ofGroup(members.stream().map(Submission::conf).toList());
    WorkerSpec maps =
        spec(common, members, TaskType.MAP, embedded).atLeast(0, 0, embedded ? 0 : spec.threads());
    WorkerSpec reduces = spec(common, members, TaskType.REDUCE, embedded);
    WorkerSpec both =
        spec.reduceTasks() == 0
            ? maps
            : maps.atLeast(reduces.memoryMb(), reduces.heapMb(), reduces.cores());
    WorkerSpec whole = sized(both, spec.keptHeapBytes(), shapes);
    // A helper has as many members at work as the task that it helps.
    WorkerSpec helper = members.size() == 1 ? maps : sized(maps, spec.keptHeapBytes(), shapes);
    return new ForWorkers(
        group, whole, helper, members.size() == 1 ? reduces : sized(reduces, 0, shapes));
  }

  /** Workers are alike where they can be, so that one serves the next group too. */
  public static WorkerSpec sized(WorkerSpec tasks, long keptHeapBytes, Shapes shapes) {
    Capacity capacity = shapes.capacity();
    if (capacity.embedded()) {
      return tasks;
    }
    int wanted =
        (int) Math.ceil(Shapes.heapFor(keptHeapBytes) / Shapes.HEAP_OF_CONTAINER / (1 << 20));
    int memory = Math.min(capacity.workerMemoryMb(), Math.max(shapes.usualWorkerMb(), wanted));
    return tasks.atLeast(memory, (int) (memory * Shapes.HEAP_OF_CONTAINER), shapes.workerCores());
  }

  public Helpers.Need helper(TaskType type) {
    return new Helpers.Need(type == TaskType.MAP ? maps : reduces, group);
  }

  private static WorkerSpec spec(
      JobConf common, List<Submission> members, TaskType type, boolean embedded) {
    WorkerSpec spec = WorkerSpec.of(common, type, members.get(0).runtime(), embedded);
    for (Submission member : embedded ? List.<Submission>of() : members) {
      spec = spec.holding(member.conf());
    }
    return spec;
  }
}
