package io.mrshare.task.collect;

import org.apache.hadoop.io.RawComparator;

/**
 * What a reducer or a combiner is run on.
 *
 * @param grouping decides which neighbouring keys share a call
 * @param groups counts the calls
 * @param records counts the values that were read
 */
public record ReduceInput(
    Runs runs, RawComparator<?> grouping, DirectCounter groups, DirectCounter records) {}
