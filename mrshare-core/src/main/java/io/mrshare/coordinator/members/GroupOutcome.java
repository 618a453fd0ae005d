package io.mrshare.coordinator.members;

import io.mrshare.protocol.job.JobProgress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What became of a group's members.
 *
 * @param suspects those of {@code again} that were halved, because any of them may have caused the
 *     loss
 * @param prepared those that were only to be prepared, and neither end nor run again
 */
public record GroupOutcome(
    Map<Member, JobProgress> ended,
    List<PlannedGroup> again,
    List<Member> suspects,
    List<Member> prepared) {
  public GroupOutcome() {
    this(new LinkedHashMap<>(), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
  }

  /**
   * Members that did nothing wrong in a group that was lost. If a culprit has been taken out they
   * try again together. Otherwise they are halved, until whoever causes the loss is alone.
   */
  public void regroup(List<Member> members, boolean culpritKnown, String cause) {
    if (culpritKnown) {
      runAgain(members, cause);
    } else {
      int half = (members.size() + 1) / 2;
      suspects.addAll(members);
      regroupSuspects(
          List.of(members.subList(0, half), members.subList(half, members.size())), cause);
    }
  }

  public void regroupSuspects(List<List<Member>> parts, String cause) {
    again.removeIf(group -> suspects.containsAll(group.members()));
    parts.forEach(part -> runAgain(part, cause));
  }

  private void runAgain(List<Member> part, String cause) {
    if (part.size() == 1) {
      again.add(PlannedGroup.aloneAgain(part.get(0), cause));
    } else if (!part.isEmpty()) {
      again.add(new PlannedGroup(List.copyOf(part), "merged again: " + cause, true));
    }
  }
}
