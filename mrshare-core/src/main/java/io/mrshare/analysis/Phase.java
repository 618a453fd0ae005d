package io.mrshare.analysis;

/** When code runs. An object lasts as long as the phase that made it says. */
enum Phase {
  /** A static initializer, once for many tasks. */
  LOADING,
  SET_UP,
  /** One call of map, reduce or getPartition. */
  RECORD,
  CLEAN_UP;

  /** Whether its objects are still there for a later record. */
  boolean lasts() {
    return this == LOADING || this == SET_UP;
  }
}
