package io.mrshare.coordinator.members;

import java.util.List;

/**
 * Members that are to run as one MapReduce job, and why.
 *
 * @param again whether they have run before. The grouping then stands, and a member alone runs as
 *     it is.
 */
public record PlannedGroup(List<Member> members, String reason, boolean again) {
  public static final String ALONE = "runs alone: ";

  public static PlannedGroup aloneAgain(Member member, String reason) {
    return new PlannedGroup(List.of(member), ALONE + reason, true);
  }
}
