package io.mrshare.plan.grouping;

/**
 * Why a group was not joined with another that has some of its splits.
 *
 * @param own a job of this group; for {@link Kind#RULES} the one in conflict
 * @param other the same for the other group
 * @param quickest the job of either group that could wait least
 */
public record Obstacle(Kind kind, int own, int other, int quickest) {
  /** What stands in the way. */
  public enum Kind {
    RULES,
    MEMBERS,
    MEMORY,
    SHUFFLE_WIDTH,
    SLOWDOWN,
    /** Some members would share no scan with the rest. */
    SHARING,
    /** Nothing forbids it, but the plan is no better for it. */
    COST
  }
}
