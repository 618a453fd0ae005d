package io.mrshare.coordinator;

import java.util.List;

/**
 * Members that are to run as one MapReduce job, and why.
 *
 * @param again whether they have run before. The grouping then stands, and a member alone runs as
 *     it is.
 */
record PlannedGroup(List<Member> members, String reason, boolean again) {
  static final String ALONE = "runs alone: ";

  static PlannedGroup aloneAgain(Member member, String reason) {
    return new PlannedGroup(List.of(member), ALONE + reason, true);
  }
}
