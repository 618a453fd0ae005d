package io.mrshare.coordinator.launch;

import io.mrshare.coordinator.members.Member;
import io.mrshare.coordinator.reuse.Contents;
import io.mrshare.coordinator.reuse.Reuse;
import io.mrshare.protocol.group.Kept;
import io.mrshare.protocol.group.TaskResult;
import io.mrshare.report.Words;
import io.mrshare.settings.ReuseSettings;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The coordinator's part in reuse. Nothing here fails a member. */
public final class MemberReuse {
  private static final Logger LOG = LoggerFactory.getLogger(MemberReuse.class);

  private MemberReuse() {}

  /** For those that ask for reuse, and have not been looked at. */
  public static void look(List<Member> members, boolean embedded) {
    Contents contents = new Contents();
    for (Member member : members) {
      if (member.now().results().reuse() == null && ReuseSettings.enabled(member.job().conf())) {
        set(member, Reuse.look(member.job(), member.code().traits().needs(), embedded, contents));
      }
    }
  }

  /**
   * What a task has mapped whole is right, whatever became of its member, unless splitting has
   * turned out to change its output.
   */
  static void publish(List<Member> members, Map<TaskID, TaskResult> done, boolean embedded) {
    Map<Integer, Map<Integer, Reuse.Outcome>> outcomes = outcomes(done);
    Contents contents = new Contents();
    Map<List<Object>, Member> byStore = new HashMap<>();
    for (int i = 0; i < members.size(); i++) {
      Member member = members.get(i);
      Optional<Reuse> reuse = member.reusable();
      if (reuse.isEmpty()) {
        continue;
      } else if (member.now().results().mismatched()) {
        set(member, reuse.get().unpublished(member.code().mismatch()));
        continue;
      }
      try {
        JobConf conf = member.job().conf();
        byStore.put(
            List.of(ReuseSettings.folder(conf, embedded), ReuseSettings.maxBytes(conf)), member);
        set(
            member,
            reuse
                .get()
                .publish(
                    member.job(),
                    member.code().traits().needs(),
                    embedded,
                    outcomes.getOrDefault(i, Map.of()),
                    contents));
      } catch (IOException | RuntimeException e) {
        LOG.warn("Cannot keep the map output of {}", member.name, e);
        set(member, reuse.get().unpublished(Words.cause(e)));
      }
    }
    for (Member member : byStore.values()) {
      try {
        Reuse.trim(member.job(), embedded);
      } catch (IOException | RuntimeException e) {
        LOG.warn("Cannot bring the store of {} within its bound", member.name, e);
      }
    }
  }

  /** By member, and then by its task. */
  private static Map<Integer, Map<Integer, Reuse.Outcome>> outcomes(Map<TaskID, TaskResult> done) {
    Map<Integer, Map<Integer, Reuse.Outcome>> outcomes = new HashMap<>();
    for (Map.Entry<TaskID, TaskResult> task : done.entrySet()) {
      String attempt = new TaskAttemptID(task.getKey(), task.getValue().attempt()).toString();
      for (TaskResult.Part part : task.getValue().parts()) {
        if (part.kept() != Kept.NOT_ASKED) {
          outcomes
              .computeIfAbsent(part.member(), member -> new HashMap<>())
              .put(part.task(), new Reuse.Outcome(part.kept(), attempt, part.member()));
        }
      }
    }
    return outcomes;
  }

  private static void set(Member member, Reuse reuse) {
    member.changeResults(results -> results.withReuse(reuse));
  }
}
