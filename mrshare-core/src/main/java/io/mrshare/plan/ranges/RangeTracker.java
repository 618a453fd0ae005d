package io.mrshare.plan.ranges;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * One member's way through a slice of its input, whose tail can be cut off from another thread.
 *
 * <p>The law: running [a, b) and then [b, c) equals running [a, c). The member claims each record
 * before it takes it, and a cut falls behind every record that has been claimed.
 */
public final class RangeTracker {
  private static final long LOOK = Long.MIN_VALUE;

  public final int id;
  public final long from;
  private volatile LongSupplier size = () -> 0;
  private volatile String obstacle;
  private volatile @Nullable Runnable checkpoint;
  private volatile long claimed;

  /** Below this a claim needs no lock. It is the end, unless something must be looked at. */
  private volatile long limit;

  private volatile long end;
  private volatile boolean finished;

  /** {@code obstacle} says why it may not be cut, or is empty. */
  public RangeTracker(Slice slice, String obstacle) {
    this.obstacle = obstacle;
    id = slice.tracker();
    from = slice.from();
    claimed = from - 1;
    end = slice.to();
    limit = end;
  }

  /** Whether the record at this position is the member's to take. Positions rise. */
  public boolean claim(long position) {
    // A cut writes the limit and then reads this, so one of the two sees the other.
    claimed = position;
    return position < limit || claimSlowly(position);
  }

  /** No cut is made after this. Returns where the tracked input ended. */
  public synchronized long finish() {
    finished = true;
    return end;
  }

  /** Where the input ends, as far as is known. It must not block. */
  public void followSize(LongSupplier source) {
    size = source;
  }

  /** Has the member's thread run {@code action} at each claim, or with null no longer. */
  public synchronized void setCheckpoint(@Nullable Runnable action) {
    checkpoint = action;
    limit = action == null ? end : LOOK;
  }

  public String obstacle() {
    return obstacle;
  }

  public void setObstacle(String reason) {
    obstacle = reason;
  }

  public boolean isFinished() {
    return finished;
  }

  public boolean isMovable() {
    return obstacle.isEmpty() && !isFinished();
  }

  /** Of the last record that was claimed, or else of the first. */
  public long position() {
    return Math.max(from, claimed);
  }

  public long done() {
    return position() - from;
  }

  /** Where the input is expected to end, whatever has been cut off. */
  public long size() {
    return size.getAsLong();
  }

  public long rest() {
    return finished ? 0 : Math.max(0, Math.min(end, size()) - position());
  }

  /** Cuts at the first of these positions that is still open, and returns what was cut off. */
  synchronized Optional<Slice> cut(LongStream candidates) {
    if (!isMovable()) {
      return Optional.empty();
    }
    limit = LOOK;
    long taken = claimed;
    OptionalLong at = candidates.filter(position -> position > taken && position < end).findFirst();
    Optional<Slice> tail =
        at.isPresent() ? Optional.of(new Slice(id, at.getAsLong(), end)) : Optional.empty();
    end = at.orElse(end);
    setCheckpoint(checkpoint);
    return tail;
  }

  private boolean claimSlowly(long position) {
    Runnable action = checkpoint;
    if (action != null) {
      action.run();
    }
    synchronized (this) {
      return position < end;
    }
  }
}
