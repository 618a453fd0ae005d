package io.mrshare.task;

import io.mrshare.group.MemberSpec;
import io.mrshare.group.MergedSplit;
import io.mrshare.handover.RangeFiles;
import io.mrshare.skew.Slice;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskType;

/**
 * A JVM at work for one attempt of a group's task: its owner, or a helper.
 *
 * @param conf the group's, on this node
 * @param heartbeat tells Hadoop that the task is alive
 */
record Worker(
    String name,
    Group group,
    JobConf conf,
    TaskAttemptID attempt,
    RangeFiles files,
    Runnable heartbeat) {
  static Worker of(
      String name, Group group, JobConf conf, TaskAttemptID attempt, Runnable heartbeat)
      throws IOException {
    return new Worker(
        name,
        group,
        conf,
        attempt,
        new RangeFiles(group.spec, attempt.toString(), conf),
        heartbeat);
  }

  boolean isOwner() {
    return name.equals(attempt.toString());
  }

  /** What goes wrong in a helper's JVM says nothing about the group's. */
  Crew crew(int threads) {
    return new Crew(group, threads, heartbeat, isOwner());
  }

  MemberTask newTask(MemberSpec member, JobConf memberConf, int number) {
    return new MemberTask(member, memberConf, attempt.getTaskType(), number, attempt.getId());
  }

  /** Whose input a lane is. In a map its id is the member's index, and in a reduce a tag. */
  MemberSpec memberOf(int lane) {
    return attempt.getTaskType() == TaskType.MAP
        ? group.spec.members().get(lane)
        : group.spec.memberOfTag(lane);
  }

  /** The pass over slices that were cut off. */
  Pass rangePass(BytesWritable split, List<Slice> slices) throws IOException {
    if (attempt.getTaskType() == TaskType.REDUCE) {
      return ReducePass.ofRange(this, slices);
    }
    MergedSplit merged = new MergedSplit();
    merged.readFields(
        new DataInputStream(new ByteArrayInputStream(split.getBytes(), 0, split.getLength())));
    return MapPass.ofRange(this, merged, slices);
  }

  /**
   * Every member's first item, then every second one, and so on: a member's own tasks may share
   * static fields, and must not overlap.
   */
  <T> List<List<T>> waves(List<T> items, ToIntFunction<T> lane) {
    Map<Integer, Integer> seen = new HashMap<>();
    Map<Integer, List<T>> waves = new TreeMap<>();
    for (T item : items) {
      waves
          .computeIfAbsent(
              seen.merge(memberOf(lane.applyAsInt(item)).index(), 1, Integer::sum),
              wave -> new ArrayList<>())
          .add(item);
    }
    return List.copyOf(waves.values());
  }
}
