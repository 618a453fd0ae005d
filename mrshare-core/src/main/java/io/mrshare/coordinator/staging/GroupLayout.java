package io.mrshare.coordinator.staging;

import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.reuse.Reuse;
import io.mrshare.plan.cost.ReducerPacking;
import io.mrshare.plan.cost.SharingIds;
import io.mrshare.protocol.group.MergedSplit;
import io.mrshare.protocol.job.Scans;
import io.mrshare.protocol.job.Split;
import io.mrshare.protocol.job.Submission;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.hadoop.mapreduce.TaskType;

/** Which of a group's tasks does each task of each member. */
public final class GroupLayout {

  public final List<MergedSplit> splits;
  public final List<Integer> reduceTaskOfTag;
  private final int[][] mapTasks;
  private final int[] firstTags;

  public GroupLayout(List<Member> members, List<Integer> reduceTaskOfTag) {
    List<Submission> jobs = members.stream().map(Member::job).toList();
    this.reduceTaskOfTag = reduceTaskOfTag;
    Map<String, Map<String, MergedSplit>> passesByTask = new LinkedHashMap<>();
    List<List<Scans.Place>> places = Scans.places(jobs);
    mapTasks = new int[jobs.size()][];
    firstTags = new int[jobs.size() + 1];

    for (int member = 0; member < jobs.size(); member++) {
      Submission job = jobs.get(member);
      Optional<Reuse> reuse = members.get(member).reusable();
      mapTasks[member] = new int[job.splits().size()];
      for (int task = 0; task < job.splits().size(); task++) {
        Split split = job.splits().get(task);
        Scans.Place place = places.get(member).get(task);
        passesByTask
            .computeIfAbsent(place.task(), key -> new LinkedHashMap<>())
            .computeIfAbsent(place.pass(), key -> new MergedSplit(split))
            .add(member, task, split, reuse.isPresent() ? reuse.get().entryOf(task) : "");
      }
      firstTags[member + 1] = firstTags[member] + job.reducers();
    }
    // The longest tasks start first, as in any job.
    splits =
        passesByTask.entrySet().stream()
            .map(task -> inOrder(task.getKey(), task.getValue()))
            .sorted(
                Comparator.comparingLong(
                    split -> -split.passes().stream().mapToLong(MergedSplit::work).sum()))
            .toList();
    for (int task = 0; task < splits.size(); task++) {
      for (MergedSplit pass : splits.get(task).passes()) {
        for (MergedSplit.Part part : pass.parts()) {
          mapTasks[part.member()][part.task()] = task;
        }
      }
    }
  }

  private static MergedSplit inOrder(String first, Map<String, MergedSplit> passes) {
    return MergedSplit.ofPasses(
        passes.entrySet().stream()
            .sorted(Comparator.comparing(pass -> !pass.getKey().equals(first)))
            .map(Map.Entry::getValue)
            .toList());
  }

  /**
   * Without {@code bytesPerReduceTask}, one reduce task serves every partition. With it, a member
   * that is alone keeps its own tasks. The members of a pool have each of their partitions in one
   * task.
   */
  static GroupLayout of(
      List<Member> jobs,
      List<SharingIds> sharingIds,
      List<ReducerPacking.Partition> partitions,
      Optional<Long> bytesPerReduceTask) {
    List<Integer> unitOfTag = new ArrayList<>();
    List<ReducerPacking.Partition> units = new ArrayList<>();
    int[] firstUnits = new int[jobs.size()];
    for (int member = 0; member < jobs.size(); member++) {
      SharingIds own = sharingIds.get(member);
      boolean follows = own.pool() != SharingIds.NONE && own.pool() != member;
      firstUnits[member] = follows ? firstUnits[own.pool()] : units.size();
      for (int unit = firstUnits[member];
          unit < firstUnits[member] + jobs.get(member).job().reducers();
          unit++) {
        ReducerPacking.Partition partition = partitions.get(unitOfTag.size());
        if (follows) {
          units.set(unit, units.get(unit).with(partition, own.gamma()));
        } else {
          units.add(partition);
        }
        unitOfTag.add(unit);
      }
    }
    int[] tasks =
        bytesPerReduceTask
            .map(
                bytes ->
                    jobs.size() == 1
                        ? IntStream.range(0, units.size()).toArray()
                        : ReducerPacking.assign(units, bytes))
            .orElse(new int[units.size()]);
    return new GroupLayout(jobs, unitOfTag.stream().map(unit -> tasks[unit]).toList());
  }

  public int tasks(int member, TaskType type) {
    return type == TaskType.MAP
        ? mapTasks[member].length
        : type == TaskType.REDUCE ? firstTags[member + 1] - firstTags[member] : 0;
  }

  public int groupTask(int member, TaskType type, int task) {
    return type == TaskType.MAP
        ? mapTasks[member][task]
        : reduceTaskOfTag.get(firstTags[member] + task);
  }
}
