package io.mrshare.report;

/** The state of a job, a member or a group. */
public enum State {
  WAITING,
  RUNNING,
  SUCCEEDED,
  FAILED,
  KILLED,
  SKIPPED;

  public boolean hasEnded() {
    return this != WAITING && this != RUNNING;
  }
}
