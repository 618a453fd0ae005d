package io.mrshare.coordinator.rounds;

import io.mrshare.plan.grouping.Strategy;
import io.mrshare.settings.Hold;
import io.mrshare.settings.ServiceSettings;
import io.mrshare.settings.Settings;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;

/**
 * How long a round collects members. Times are milliseconds since 1970, as a scheduled end is a
 * time of day.
 *
 * @param size so many members close it at once
 * @param isFixed false where each member has a wait of its own
 */
public record Window(Duration length, Optional<Hold> hold, int size, boolean isFixed) {
  public Window(Duration length, Optional<Hold> hold, int size) {
    this(length, hold, size, true);
  }

  /** A batch knows its drivers, and waits for nobody else. */
  public static final Window NONE = new Window(Duration.ZERO, Optional.empty(), Integer.MAX_VALUE);

  /** A member that waits, without a fixed window {@code until} then. */
  record Waiter(long submitted, long latestStart, long until) {
    Waiter(long submitted, long latestStart) {
      this(submitted, latestStart, 0);
    }
  }

  public static Window of(Configuration site) {
    return Settings.planner(site) == Strategy.NONE
        ? NONE
        : new Window(
            ServiceSettings.window(site),
            ServiceSettings.HOLD.find(site),
            ServiceSettings.roundSize(site),
            ServiceSettings.hasFixedWindow(site));
  }

  /** The end of the window that a member opens. */
  long end(long submitted) {
    return hold.flatMap(span -> span.release(Instant.ofEpochMilli(submitted)))
        .map(Instant::toEpochMilli)
        .orElse(submitted + length.toMillis());
  }

  /** Whether a member goes with a round that closes now. Without a fixed window it may wait on. */
  boolean releases(Waiter waiter, int waiting, long now) {
    return isFixed || waiting >= size || Math.min(waiter.until, waiter.latestStart) <= now;
  }

  /** When the round closes, given when the drivers of batches would let it. */
  long closing(List<Waiter> waiting, long driversReady) {
    if (waiting.size() >= size) {
      return 0;
    }
    return waiting.stream()
        .mapToLong(
            waiter ->
                Math.min(
                    waiter.latestStart,
                    Math.max(driversReady, isFixed ? end(waiter.submitted) : waiter.until)))
        .min()
        .orElse(driversReady);
  }
}
