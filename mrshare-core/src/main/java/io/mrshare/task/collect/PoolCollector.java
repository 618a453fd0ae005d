package io.mrshare.task.collect;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Collects the map output of several members, so that a pair that they emit for the same input
 * record is sorted and shuffled once (Nykiel et al., section 8.2). Members run at their own pace,
 * so pairs wait in {@link PairBlock}s until all have passed their records.
 *
 * <p>The law: every pair that a member emits sets its bit in exactly one entry with that pair's
 * bytes and partition. Record numbers and timing decide only how much is saved.
 */
public final class PoolCollector {
  private static final int BLOCK_BITS = PairBlock.RECORD_BITS;

  /**
   * A member that emits little may keep pairs of earlier records in its batch. The others wait for
   * no more than this.
   */
  private static final int LAG_RECORDS = 8 << BLOCK_BITS;

  private final MemberCollector sorter;
  private final int setBytes;
  private final long waitingLimit;
  private final List<Inlet> inlets = new CopyOnWriteArrayList<>();
  private final ConcurrentSkipListMap<Long, PairBlock> blocks = new ConcurrentSkipListMap<>();
  private final AtomicLong waitingBytes = new AtomicLong();
  private final ReentrantLock sorting = new ReentrantLock();
  private @Nullable Throwable failure;
  private volatile boolean finished;

  /** {@code sorter} has no combiner. Beyond {@code waitingLimit} bytes, pairs wait for nobody. */
  public PoolCollector(MemberCollector sorter, int members, long waitingLimit) {
    this.sorter = sorter;
    this.waitingLimit = waitingLimit;
    setBytes = setBytes(members);
  }

  static int setBytes(int members) {
    return (members + Byte.SIZE - 1) / Byte.SIZE;
  }

  /** For each member that has the split, before any of them starts. */
  public Inlet inlet(int position) {
    Inlet inlet = new Inlet(1L << position);
    inlets.add(inlet);
    return inlet;
  }

  /** Once every member's collector has finished or failed. */
  public MemberCollector.Output finish() throws IOException, InterruptedException {
    finished = true;
    sorting.lock();
    try {
      drainBefore(Long.MAX_VALUE);
      if (failure != null) {
        throw new IOException("sorting the shared map output failed: " + failure, failure);
      }
      return sorter.finish();
    } finally {
      sorting.unlock();
    }
  }

  /** While one member sorts, the others go on mapping, until too much waits. */
  private void drainPassed(long current) throws IOException {
    if (waitingBytes.get() > waitingLimit) {
      sorting.lock();
    } else if (!sorting.tryLock()) {
      return;
    }
    try {
      long slowest = Long.MAX_VALUE;
      for (Inlet inlet : inlets) {
        slowest = Math.min(slowest, inlet.reached());
      }
      drainBefore(slowest >> BLOCK_BITS);
      if (waitingBytes.get() > waitingLimit) {
        drain(current);
      }
    } finally {
      sorting.unlock();
    }
  }

  private void drainBefore(long end) throws IOException {
    for (long number : List.copyOf(blocks.headMap(end).keySet())) {
      drain(number);
    }
  }

  private void drain(long number) throws IOException {
    PairBlock block = blocks.remove(number);
    if (block == null) {
      return;
    }
    synchronized (block) {
      block.closed = true;
    }
    waitingBytes.addAndGet(-block.size());
    try {
      block.drain(setBytes, sorter::take);
    } catch (IOException | RuntimeException | Error e) {
      // The block held other members' pairs too.
      failure = e;
      throw e;
    }
  }

  private PairBlock newBlock() {
    PairBlock block = new PairBlock();
    waitingBytes.addAndGet(block.size());
    return block;
  }

  /** One member's way in. */
  public final class Inlet {
    private final long member;
    private volatile LongSupplier records = () -> 0;
    private volatile long lastRecord;
    private volatile boolean left;
    private long blockNumber = -1;
    private int lastEntry = -1;

    private Inlet(long member) {
      this.member = member;
    }

    /** Nobody need wait for the member any more. It may still add pairs. */
    public void leave() {
      left = true;
    }

    void follow(LongSupplier currentRecord) {
      records = currentRecord;
    }

    void add(PairBatch pairs) throws IOException {
      if (finished) {
        throw new IOException("this member was taken out of its group");
      }
      long before = blockNumber;
      for (int next = 0; next < pairs.count; ) {
        next = addToOneBlock(pairs, next);
      }
      if (pairs.count > 0) {
        lastRecord = pairs.records[pairs.count - 1];
      }
      if (blockNumber != before || waitingBytes.get() > waitingLimit) {
        drainPassed(blockNumber);
      }
    }

    private int addToOneBlock(PairBatch pairs, int first) {
      long number = pairs.records[first] >> BLOCK_BITS;

      blockNumber = number;
      PairBlock block = blocks.computeIfAbsent(number, key -> newBlock());
      int next = first;
      synchronized (block) {
        long size = block.size();
        for (;
            !block.closed && next < pairs.count && pairs.records[next] >> BLOCK_BITS == number;
            next++) {
          lastEntry = block.add(pairs, next, member, lastEntry);
        }
        waitingBytes.addAndGet(block.size() - size);
      }
      return next;
    }

    private long reached() {
      return left ? Long.MAX_VALUE : Math.max(lastRecord, records.getAsLong() - LAG_RECORDS);
    }
  }
}
