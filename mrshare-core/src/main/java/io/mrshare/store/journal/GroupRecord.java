package io.mrshare.store.journal;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A group from just before its launch until its members' outcomes are stored.
 *
 * @param members their ids, in the order of the group's ledger
 * @param shape and {@code threads} are those of its plan
 * @param start in the report's time
 * @param worker what its site knows its worker by; null for an application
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
    double start,
    @com.fasterxml.jackson.annotation.JsonInclude(
            com.fasterxml.jackson.annotation.JsonInclude.Include.NON_NULL)
        @Nullable String worker) {
  public static final String PREFIX = "running/";

  /** Of the {@link Report.Group} that an ended group leaves. */
  public static final String ENDED_PREFIX = "group/";
}
