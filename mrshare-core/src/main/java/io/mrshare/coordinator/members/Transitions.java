package io.mrshare.coordinator.members;

import static io.mrshare.coordinator.members.MemberState.DONE;
import static io.mrshare.coordinator.members.MemberState.LAUNCHED;
import static io.mrshare.coordinator.members.MemberState.PLANNED_ONLY;
import static io.mrshare.coordinator.members.MemberState.PLANNING;
import static io.mrshare.coordinator.members.MemberState.QUEUED;
import static io.mrshare.coordinator.members.MemberState.WAITING;

import java.util.Map;
import java.util.Set;

/** Every change of state that a member or a group may make. */
public final class Transitions {
  private static final Map<Enum<?>, Set<Enum<?>>> NEXT =
      Map.ofEntries(
          // Its round is due; a new coordinator finds it running; it is killed.
          from(WAITING, PLANNING, LAUNCHED, DONE),
          // It has a group; it is only explained; it is killed.
          from(PLANNING, QUEUED, PLANNED_ONLY, DONE),
          // Its group starts; is dissolved; it is killed, or its output folder is taken.
          from(QUEUED, LAUNCHED, PLANNING, DONE),
          // It has its outcome; it runs again; it is only prepared.
          from(LAUNCHED, DONE, QUEUED, PLANNED_ONLY),
          from(GroupState.QUEUED, GroupState.RUNNING, GroupState.DISSOLVED),
          from(GroupState.RUNNING, GroupState.ENDED));

  private Transitions() {}

  /** Returns the new state. A change that is not in the table is a fault in the coordinator. */
  public static <S extends Enum<S>> S check(String subject, S from, S to) {
    if (!NEXT.getOrDefault(from, Set.of()).contains(to)) {
      throw new IllegalStateException(subject + " cannot go from " + from + " to " + to);
    }
    return to;
  }

  private static Map.Entry<Enum<?>, Set<Enum<?>>> from(Enum<?> state, Enum<?>... next) {
    return Map.entry(state, Set.of(next));
  }
}
