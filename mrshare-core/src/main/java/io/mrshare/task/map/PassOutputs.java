package io.mrshare.task.map;

import io.mrshare.hadoop.MapOutputFiles;
import io.mrshare.protocol.group.GroupSpec;
import io.mrshare.protocol.group.MemberSpec;
import io.mrshare.task.collect.MemberCollector;
import io.mrshare.task.collect.SortMemory;
import io.mrshare.task.members.MemberTask;
import io.mrshare.task.members.MemberTasks;
import io.mrshare.task.members.ThreadSupervisor;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/**
 * A member may have had a split in several passes of a task, which has one output for the shuffle.
 */
final class PassOutputs {
  private PassOutputs() {}

  /** One for each member or pool, in the order of their tags. */
  static List<MapOutputs.Sorted> merge(
      List<MapOutputs.Sorted> all,
      MemberTasks memberTasks,
      MapOutputFiles files,
      ThreadSupervisor.FailureHandler handler)
      throws IOException, InterruptedException {
    GroupSpec spec = memberTasks.group().spec;
    Map<Integer, List<MemberCollector.Output>> byMember =
        all.stream()
            .collect(
                Collectors.groupingBy(
                    one -> one.member().index(),
                    Collectors.mapping(MapOutputs.Sorted::output, Collectors.toList())));
    Map<Integer, MemberCollector.Output> merged = new ConcurrentHashMap<>();
    ThreadSupervisor supervisor = memberTasks.supervisor();
    for (Map.Entry<Integer, List<MemberCollector.Output>> own : byMember.entrySet()) {
      if (own.getValue().size() == 1) {
        merged.put(own.getKey(), own.getValue().get(0));
        continue;
      }
      MemberSpec member = memberTasks.memberOf(own.getKey());
      MemberTask task = memberTasks.newTask(member, memberTasks.conf(member), 0);
      supervisor.add(
          member,
          spec.poolOf(member),
          task.conf,
          task.alive,
          supervisor.seat(),
          () ->
              merged.put(
                  member.index(),
                  new MemberCollector(
                          task.conf,
                          task.attempt,
                          task.reporter,
                          files,
                          new SortMemory(0, 1),
                          member.firstTag())
                      .merge(own.getValue())));
    }
    if (byMember.size() < all.size()) {
      merged
          .keySet()
          .removeAll(
              supervisor.run(
                  (first, cause) -> {
                    for (MemberSpec member : spec.poolOf(first)) {
                      handler.failed(member, cause);
                    }
                  }));
    }
    return new TreeMap<>(merged)
        .entrySet().stream()
            .map(one -> new MapOutputs.Sorted(memberTasks.memberOf(one.getKey()), one.getValue()))
            .toList();
  }
}
