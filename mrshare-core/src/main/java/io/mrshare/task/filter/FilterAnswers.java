package io.mrshare.task.filter;

import io.mrshare.settings.FilterPolicy;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.BiPredicate;
import java.util.function.LongSupplier;

/**
 * The filters of the members that read the same records, and their answers for the records that
 * some member has yet to pass. Each member calls its own copy of a filter in its own thread, so it
 * fails alone. It claims the call first, so no other makes it too.
 */
public final class FilterAnswers {
  private static final int BLOCK_BITS = 12;
  private static final int CLAIMED = 0;
  private static final int KNOWN = 1;
  private static final int PASSED = 2;
  private static final int FIELDS = 3;

  private final FilterPolicy policy;
  private final LongSupplier slowest;
  private final LongSupplier clock;
  private final Map<String, Integer> bits = new HashMap<>();
  private final ConcurrentSkipListMap<Long, AtomicLongArray> blocks = new ConcurrentSkipListMap<>();

  /** The paper's query-filter graph: each member's filters. */
  private volatile long[] pipelines = new long[0];

  /** No member asks about a record before the {@code slowest}. {@code clock} gives nanoseconds. */
  public FilterAnswers(FilterPolicy policy, LongSupplier slowest, LongSupplier clock) {
    this.policy = policy;
    this.slowest = slowest;
    this.clock = clock;
  }

  /**
   * A member's filters, in the order of their declaration. One for whose filters there is no room
   * shares none.
   */
  public synchronized <K, V> Conjunction<K, V> join(
      Map<String, BiPredicate<K, V>> filters, LongSupplier currentRecord) {
    if (filters.size() > Long.SIZE) {
      throw new IllegalArgumentException("a mapper may declare at most " + Long.SIZE + " filters");
    } else if (bits.size()
            + filters.keySet().stream().filter(name -> !bits.containsKey(name)).count()
        > Long.SIZE) {
      return apart(filters);
    }
    int[] own =
        filters.keySet().stream()
            .mapToInt(name -> bits.computeIfAbsent(name, key -> bits.size()))
            .toArray();
    long[] more = Arrays.copyOf(pipelines, pipelines.length + 1);
    more[more.length - 1] = Arrays.stream(own).mapToLong(bit -> 1L << bit).sum();
    pipelines = more;
    return new Conjunction<>(
        new Row(), Ordering.of(policy, own), List.copyOf(filters.values()), currentRecord, clock);
  }

  /** Filters that are ordered and share nothing. Each test is of a new record. */
  public <K, V> Conjunction<K, V> apart(Map<String, BiPredicate<K, V>> filters) {
    AtomicLong tests = new AtomicLong();
    return new FilterAnswers(policy, tests::get, clock).join(filters, tests::incrementAndGet);
  }

  /** One member's view of one record at a time. */
  final class Row {
    private long blockNumber = -1;
    private AtomicLongArray block = new AtomicLongArray(0);
    private int at;
    long known;
    long dropped;

    void moveTo(long record) {
      if (record >> BLOCK_BITS != blockNumber) {
        blockNumber = record >> BLOCK_BITS;
        blocks.headMap(slowest.getAsLong() >> BLOCK_BITS).clear();
        block =
            blocks.computeIfAbsent(
                blockNumber, number -> new AtomicLongArray(FIELDS << BLOCK_BITS));
      }
      at = FIELDS * (int) (record & ((1 << BLOCK_BITS) - 1));
    }

    void refresh() {
      known = block.get(at + KNOWN);
      dropped = known & ~block.get(at + PASSED);
    }

    Ordering.Cover cover(int filter) {
      int count = 0;
      int edges = 0;
      for (long pipeline : pipelines) {
        if (Ordering.has(pipeline, filter) && (pipeline & dropped) == 0) {
          count++;
          edges += Long.bitCount(pipeline & ~known);
        }
      }
      // A member that looks for the cause of an exception counts, though a later filter may have
      // ended it.
      return new Ordering.Cover(Math.max(1, count), edges);
    }

    boolean claim(int filter) {
      return !Ordering.has(
          block.getAndAccumulate(at + CLAIMED, 1L << filter, (set, bit) -> set | bit), filter);
    }

    /** The call gave no answer. */
    void giveUp(int filter) {
      block.getAndAccumulate(at + CLAIMED, 1L << filter, (set, bit) -> set & ~bit);
    }

    void answer(int filter, boolean passed) {
      if (passed) {
        block.getAndAccumulate(at + PASSED, 1L << filter, (set, bit) -> set | bit);
      }
      block.getAndAccumulate(at + KNOWN, 1L << filter, (set, bit) -> set | bit);
    }
  }
}
