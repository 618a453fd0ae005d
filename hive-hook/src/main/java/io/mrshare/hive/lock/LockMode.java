package io.mrshare.hive.lock;

/**
 * What a statement or a script does with a table or a database. Inserts do not exclude each other
 * while they run their jobs, so that those can merge; they take turns only for {@link #COMMIT}.
 */
public enum LockMode {
  /** Reads its rows. */
  READ,

  /** Adds or replaces rows, which wait in a staging folder until the commit. */
  WRITE,

  /** With {@code WRITE}: the staging folder is inside a partition that the statement names. */
  STAGE_IN_PARTITION,

  /** With {@code WRITE}: may replace the folder of any partition, with all that is staged in it. */
  REPLACE_PARTITIONS,

  /** Creates it, or adds partitions or statistics, which disturbs no query that is running. */
  DEFINE,

  /** Moves files into it and updates the metastore. Its holder waits for no other lock. */
  COMMIT,

  /** Changes it in any other way. */
  EXCLUSIVE,

  /** Some statement of the script uses it. */
  SCRIPT_SHARED,

  /** The script rebuilds it in several statements. */
  SCRIPT_EXCLUSIVE;

  boolean conflictsWith(LockMode other) {
    return excludes(other) || other.excludes(this);
  }

  private boolean excludes(LockMode other) {
    boolean ofScript = other == SCRIPT_SHARED || other == SCRIPT_EXCLUSIVE;
    return switch (this) {
      case WRITE -> other == READ;
      case REPLACE_PARTITIONS -> other == STAGE_IN_PARTITION;
      case COMMIT -> other == COMMIT;
      case EXCLUSIVE -> !ofScript;
      case SCRIPT_EXCLUSIVE -> ofScript;
      case READ, STAGE_IN_PARTITION, DEFINE, SCRIPT_SHARED -> false;
    };
  }
}
