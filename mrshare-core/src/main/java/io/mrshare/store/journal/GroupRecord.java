package io.mrshare.store.journal;

import java.util.List;

/**
 * A group from just before its launch until its members' outcomes are stored.
 *
 * @param members their ids, in the order of the group's ledger
 * @param shape and {@code threads} are those of its plan
 * @param start in the report's time
 */
public record GroupRecord(
    int number,
    String id,
    List<String> members,
    String reason,
    boolean again,
    String shape,
    int threads,
    List<Integer> reduceTaskOfTag,
    double start) {
  public static final String PREFIX = "running/";

  /** Of the {@link Report.Group} that an ended group leaves. */
  public static final String ENDED_PREFIX = "group/";
}
