package io.mrshare.plan.ranges;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Algorithm 2, GenerateIntervals: a short summary of a long input. Neighbouring units, such as key
 * groups, are joined into intervals of about equal work, and a unit that is larger stays alone.
 * Intervals start small and double up to the target, so that a short input still gets many.
 */
public final class Intervals {
  /** The paper's k: intervals for each slot. */
  public static final int PER_SLOT = 10;

  private final long target;
  private final int least;
  private final List<Interval> result = new ArrayList<>();
  private long size;
  private @Nullable Interval open;

  /** The size doubles only once there are twice {@code least} intervals. */
  public Intervals(long target, int least) {
    this(1, Math.max(1, target), least);
  }

  private Intervals(long size, long target, int least) {
    this.size = size;
    this.target = target;
    this.least = least;
  }

  /** Units come in their order. */
  public void add(Interval unit) {
    if (open != null && unit.work() <= size && open.work() < size) {
      open = open.upTo(unit);
      return;
    }
    if (open != null) {
      result.add(open);
    }
    open = unit;
    if (size < target && result.size() >= 2 * least) {
      size = Math.min(2 * size, target);
      Intervals coarser = new Intervals(size, size, least);
      result.forEach(coarser::add);
      result.clear();
      result.addAll(coarser.toList());
    }
  }

  public List<Interval> toList() {
    return Stream.concat(result.stream(), Stream.ofNullable(open)).toList();
  }
}
