package io.mrshare.coordinator.members;

/** Where a planned group is. Members that must run again do so in a new group. */
public enum GroupState {
  QUEUED,
  RUNNING,
  ENDED,

  /** Its members went back to be planned again. */
  DISSOLVED
}
