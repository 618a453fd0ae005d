package io.mrshare.plan.ranges;

import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/**
 * Algorithm 1, GetNextTask: late detection. Nothing is a straggler until a slot would stay idle.
 */
public final class Detection {
  private Detection() {}

  /**
   * The task to split, if any.
   *
   * @param otherWork whether work is waiting for a slot, or a split is under way
   * @param overhead the paper's ω, in seconds
   */
  public static <T> Optional<T> straggler(
      Collection<T> running,
      ToDoubleFunction<T> remainingSeconds,
      int idleSlots,
      boolean otherWork,
      double overhead) {
    return running.stream()
        .max(Comparator.comparingDouble(remainingSeconds))
        .filter(
            task ->
                idleSlots > 0 && !otherWork && remainingSeconds.applyAsDouble(task) > 2 * overhead);
  }
}
