package io.mrshare.report;

import java.util.Locale;

/** The state of a job, a member or a group. */
public enum State {
  WAITING,
  RUNNING,
  SUCCEEDED,
  FAILED,
  KILLED,
  SKIPPED,
  /** Where {@code explain} stops. */
  PLANNED;

  public boolean hasEnded() {
    return this != WAITING && this != RUNNING;
  }

  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }
}
