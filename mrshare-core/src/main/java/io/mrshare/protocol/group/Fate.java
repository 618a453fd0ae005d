package io.mrshare.protocol.group;

/**
 * How a member leaves its group. It is decided once: of a kill, an eviction and the start of the
 * commit, the first to reach the ledger holds.
 */
public record Fate(Kind kind, String detail) {
  /** The ways out. */
  public enum Kind {
    EVICTED,
    KILLED,
    COMMITTING
  }
}
