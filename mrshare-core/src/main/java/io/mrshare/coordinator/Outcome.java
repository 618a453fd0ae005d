package io.mrshare.coordinator;

import io.mrshare.engine.JobProgress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What became of a group's members. */
record Outcome(Map<Member, JobProgress> ended, List<PlannedGroup> again) {
  Outcome() {
    this(new LinkedHashMap<>(), new ArrayList<>());
  }

  /**
   * Members that did nothing wrong in a group that was lost. If a culprit has been taken out they
   * try again together. Otherwise they are halved, until whoever causes the loss is alone.
   */
  void regroup(List<Member> members, boolean culpritKnown, String cause) {
    int half = culpritKnown ? members.size() : (members.size() + 1) / 2;
    for (List<Member> part :
        List.of(members.subList(0, half), members.subList(half, members.size()))) {
      if (part.size() == 1) {
        again.add(PlannedGroup.aloneAgain(part.get(0), cause));
      } else if (!part.isEmpty()) {
        again.add(new PlannedGroup(List.copyOf(part), "merged again: " + cause, true));
      }
    }
  }
}
