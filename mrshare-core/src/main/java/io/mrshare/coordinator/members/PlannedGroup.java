package io.mrshare.coordinator.members;

import java.util.List;

/**
 * Members that are to run as one MapReduce job, and why.
 *
 * @param again whether they have run before. The grouping then stands, and a member alone that has
 *     not moved runs as it is.
 * @param moved whether they have outgrown a worker
 */
public record PlannedGroup(List<Member> members, String reason, boolean again, boolean moved) {
  public PlannedGroup(List<Member> members, String reason, boolean again) {
    this(members, reason, again, false);
  }

  public static PlannedGroup moved(List<Member> members, String reason) {
    return new PlannedGroup(List.copyOf(members), reason, true, true);
  }

  public static final String ALONE = "runs alone: ";

  public static PlannedGroup aloneAgain(Member member, String reason) {
    return new PlannedGroup(List.of(member), ALONE + reason, true);
  }
}
