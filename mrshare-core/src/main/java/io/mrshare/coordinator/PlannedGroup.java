package io.mrshare.coordinator;

import io.mrshare.plan.Load;
import java.util.List;

/** Members that are to run as one MapReduce job, and why. */
record PlannedGroup(List<Member> members, String reason) {
  static PlannedGroup alone(Member member, String reason) {
    return new PlannedGroup(List.of(member), "runs alone: " + reason);
  }

  Load load() {
    return Load.of(members.stream().map(member -> member.job().profile(0)).toList());
  }
}
