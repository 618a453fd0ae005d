package io.mrshare.coordinator;

import io.mrshare.group.Kept;
import io.mrshare.group.TaskResult;
import io.mrshare.reuse.Contents;
import io.mrshare.reuse.Reuse;
import io.mrshare.settings.ReuseSettings;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The coordinator's part in reuse. Nothing here fails a member. */
final class Keeping {
  private static final Logger LOG = LoggerFactory.getLogger(Keeping.class);

  private Keeping() {}

  /** For those that ask for reuse, and have not been looked at. */
  static void look(List<Member> members, boolean embedded) {
    Contents contents = new Contents();
    for (Member member : members) {
      if (member.reuse == null && ReuseSettings.enabled(member.job().conf())) {
        member.reuse = Reuse.look(member.job(), member.traits.needs(), embedded, contents);
      }
    }
  }

  /** What a task has mapped whole is right, whatever became of its member. */
  static void publish(List<Member> members, Map<TaskID, TaskResult> done, boolean embedded) {
    Map<Integer, Map<Integer, Reuse.Outcome>> outcomes = new HashMap<>();
    done.forEach(
        (task, result) ->
            result.parts().stream()
                .filter(part -> part.kept() != Kept.NOT_ASKED)
                .forEach(
                    part ->
                        outcomes
                            .computeIfAbsent(part.member(), member -> new HashMap<>())
                            .put(
                                part.task(),
                                new Reuse.Outcome(
                                    part.kept(),
                                    new TaskAttemptID(task, result.attempt()).toString(),
                                    part.member()))));
    Contents contents = new Contents();
    Map<List<Object>, Member> byStore = new HashMap<>();
    try {
      for (int i = 0; i < members.size(); i++) {
        Member member = members.get(i);
        Optional<Reuse> reuse = member.reusable();
        if (reuse.isPresent()) {
          member.reuse =
              reuse
                  .get()
                  .publish(
                      member.job(),
                      member.traits.needs(),
                      embedded,
                      outcomes.getOrDefault(i, Map.of()),
                      contents);
          byStore.put(
              List.of(
                  ReuseSettings.folder(member.job().conf(), embedded),
                  ReuseSettings.maxBytes(member.job().conf())),
              member);
        }
      }
      for (Member member : byStore.values()) {
        Reuse.trim(member.job(), embedded);
      }
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot keep map output", e);
    }
  }
}
