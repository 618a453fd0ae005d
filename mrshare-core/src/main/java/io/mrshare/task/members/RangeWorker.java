package io.mrshare.task.members;

import io.mrshare.protocol.group.GroupSpec;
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
 * A JVM that runs ranges of one task attempt, as the broker knows it: the attempt's owner, or a
 * helper.
 */
public record RangeWorker(String name, TaskAttemptID attempt, GroupSpec spec, RangeFiles files) {
  public static RangeWorker of(String name, TaskAttemptID attempt, GroupSpec spec, JobConf conf)
      throws IOException {
    return new RangeWorker(name, attempt, spec, new RangeFiles(spec, attempt.toString(), conf));
  }

  public boolean isMap() {
    return attempt.getTaskType() == TaskType.MAP;
  }

  public boolean isOwner() {
    return name.equals(attempt.toString());
  }

  public MemberSpec memberOf(int tracker) {
    return spec.memberOf(attempt.getTaskType(), tracker);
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
