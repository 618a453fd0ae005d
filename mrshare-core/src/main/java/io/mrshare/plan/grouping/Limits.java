package io.mrshare.plan.grouping;

/**
 * The limits on a group, besides memory.
 *
 * @param shuffleWidth the most maps times reduce tasks
 * @param slowdown a member ends no later than this many times its time without MRShare, plus {@code
 *     graceSeconds}
 */
public record Limits(int members, long shuffleWidth, double slowdown, double graceSeconds) {}
