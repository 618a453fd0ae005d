package io.mrshare.task.filter;

import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiPredicate;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;

/** Whether all of one member's filters pass its current record. Not thread-safe. */
public final class Conjunction<K, V> implements BiPredicate<K, V> {
  /**
   * Waiting for another member's call is spinning at first, since waking takes longer than most
   * calls.
   */
  private static final int SPINS = 2000;

  private static final long NAP_NANOS = 100_000;

  private final FilterAnswers.Row row;
  private final Ordering ordering;
  private final IntFunction<Ordering.Cover> covers;
  private final List<BiPredicate<K, V>> tests;
  private final LongSupplier currentRecord;
  private final LongSupplier clock;

  /** By a filter's bit: its position in the declaration, and the filters declared before it. */
  private final int[] positions = new int[Long.SIZE];

  private final long[] earlier = new long[Long.SIZE];
  private final long all;
  private long answers;
  private long calls;

  Conjunction(
      FilterAnswers.Row row,
      Ordering ordering,
      List<BiPredicate<K, V>> tests,
      LongSupplier currentRecord,
      LongSupplier clock) {
    this.row = row;
    this.ordering = ordering;
    this.tests = tests;
    this.currentRecord = currentRecord;
    this.clock = clock;
    covers = row::cover;
    long seen = 0;
    for (int position = 0; position < tests.size(); position++) {
      int filter = ordering.filters[position];
      positions[filter] = position;
      earlier[filter] = seen;
      seen |= 1L << filter;
    }
    all = seen;
  }

  /**
   * Those that it has used, from its own calls and from other members'. An exception counts as one.
   */
  public long answers() {
    return answers;
  }

  public long calls() {
    return calls;
  }

  /**
   * A filter's exception counts only if every filter declared before it passes: those may be its
   * guards.
   */
  @Override
  public boolean test(K key, V value) {
    row.moveTo(currentRecord.getAsLong());
    ordering.nextRecord();
    RuntimeException thrown = null;
    long open = all;
    for (int step = 1, waits = 0; ; ) {
      row.refresh();
      if ((row.dropped & open) != 0) {
        answers++;
        return false;
      }
      answers += Long.bitCount(open & row.known);
      open &= ~row.known;
      if (open == 0) {
        if (thrown != null) {
          throw thrown;
        }
        return true;
      }
      int filter = ordering.choose(open, covers);
      if (row.claim(filter)) {
        try {
          call(filter, step++, key, value);
        } catch (RuntimeException e) {
          answers++;
          thrown = e;
          open &= earlier[filter];
        }
      } else if (waits++ < SPINS) {
        Thread.onSpinWait();
      } else {
        LockSupport.parkNanos(NAP_NANOS);
      }
    }
  }

  private void call(int filter, int step, K key, V value) {
    calls++;
    long start = clock.getAsLong();
    boolean passed;
    try {
      passed = tests.get(positions[filter]).test(key, value);
    } catch (RuntimeException | Error e) {
      row.giveUp(filter);
      ordering.measure(filter, clock.getAsLong() - start);
      ordering.learn(filter, true, step, row.cover(filter));
      throw e;
    }
    row.answer(filter, passed);
    ordering.measure(filter, clock.getAsLong() - start);
    ordering.learn(filter, passed, step, row.cover(filter));
  }
}
