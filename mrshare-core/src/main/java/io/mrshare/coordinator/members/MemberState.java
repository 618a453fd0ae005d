package io.mrshare.coordinator.members;

/**
 * Where a member is on its way through the coordinator. A kill may give it its outcome at any
 * point; it is {@link #DONE} only when no round or group holds it any more.
 */
public enum MemberState {
  /** For its round. */
  WAITING,

  /** Its code is being analysed, or its round sampled and grouped. */
  PLANNING,

  /** Its group waits for a place. */
  QUEUED,

  /** Its group's thread has it, and so is the one to act on a kill. */
  LAUNCHED,

  /** {@code explain} or {@code prepare} has done its part. The member never runs. */
  PLANNED_ONLY,

  DONE;

  /** Whether its output and staging folders are in use. */
  public boolean isActive() {
    return this == PLANNING || this == QUEUED || this == LAUNCHED;
  }
}
