package io.mrshare.task.members;

import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.protocol.ranges.RangeFiles;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskType;

/**
 * A JVM at work for one attempt of a group's task: its owner, or a helper.
 *
 * @param conf the group's, on this node
 * @param heartbeat tells Hadoop that the task is alive
 */
public record AttemptContext(
    String name,
    LoadedGroup group,
    JobConf conf,
    TaskAttemptID attempt,
    RangeFiles files,
    Runnable heartbeat) {
  public static AttemptContext of(
      String name, LoadedGroup group, JobConf conf, TaskAttemptID attempt, Runnable heartbeat)
      throws IOException {
    return new AttemptContext(
        name,
        group,
        conf,
        attempt,
        new RangeFiles(group.spec, attempt.toString(), conf),
        heartbeat);
  }

  public boolean isMap() {
    return attempt.getTaskType() == TaskType.MAP;
  }

  public boolean isOwner() {
    return name.equals(attempt.toString());
  }

  /** What goes wrong in a helper's JVM says nothing about the group's. */
  public ThreadSupervisor supervisor(int threads) {
    return new ThreadSupervisor(group, threads, heartbeat, isOwner());
  }

  public MemberTask newTask(MemberSpec member, JobConf memberConf, int number) {
    return new MemberTask(member, memberConf, attempt.getTaskType(), number, attempt.getId());
  }

  /** Whose input a lane is. In a map its id is the member's index, and in a reduce a tag. */
  public MemberSpec memberOf(int tracker) {
    return isMap() ? group.spec.members().get(tracker) : group.spec.memberOfTag(tracker);
  }

  /**
   * Every member's first item, then every second one, and so on: a member's own tasks may share
   * static fields, and must not overlap.
   */
  public <T> List<List<T>> waves(List<T> items, ToIntFunction<T> tracker) {
    Map<Integer, Integer> seen = new HashMap<>();
    Map<Integer, List<T>> waves = new TreeMap<>();
    for (T item : items) {
      waves
          .computeIfAbsent(
              seen.merge(memberOf(tracker.applyAsInt(item)).index(), 1, Integer::sum),
              wave -> new ArrayList<>())
          .add(item);
    }
    return List.copyOf(waves.values());
  }
}
