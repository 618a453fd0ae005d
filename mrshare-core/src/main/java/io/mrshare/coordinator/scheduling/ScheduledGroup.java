package io.mrshare.coordinator.scheduling;

import io.mrshare.coordinator.members.GroupEstimate;
import io.mrshare.coordinator.members.GroupState;
import io.mrshare.coordinator.members.Transitions;

/** A group from its planning to its end. Only the event loop uses it. */
final class ScheduledGroup {
  final GroupEstimate estimate;
  private GroupState state = GroupState.QUEUED;
  private double predictedSeconds;
  private double start;

  ScheduledGroup(GroupEstimate estimate) {
    this.estimate = estimate;
  }

  /** Throws unless the {@link Transitions} allow it. */
  void moveTo(GroupState next) {
    state = Transitions.check("the group of " + estimate.members().get(0).name, state, next);
  }

  void started(double now) {
    moveTo(GroupState.RUNNING);
    start = now;
  }

  void expect(double seconds) {
    predictedSeconds = seconds;
  }

  /** On the queue's clock. */
  double start() {
    return start;
  }

  /** With the groups that run beside it, and those that will. */
  double predictedSeconds() {
    return predictedSeconds;
  }
}
