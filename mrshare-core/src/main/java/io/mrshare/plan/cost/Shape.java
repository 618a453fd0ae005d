package io.mrshare.plan.cost;

/**
 * How a group runs.
 *
 * @param threads the members that compute at once in a task
 */
public record Shape(Kind kind, int threads) {
  public static final Shape AS_IT_IS = new Shape(Kind.AS_IT_IS, 1);

  /** Where the tasks are. */
  public enum Kind {
    /** The member's own job, untouched. */
    AS_IT_IS,
    /** Merged tasks on one worker. */
    ONE_JVM,
    /** Merged tasks with a container each. */
    CONTAINERS
  }
}
