package io.mrshare.protocol.ranges;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Whether a task has helpers, so that a speculative attempt would only take their core. The task
 * says so in its status line, which is all that reaches its ApplicationMaster. The flag runs out
 * unless it is renewed, so a task that hangs gets its second attempt.
 */
public final class HelpedFlag {
  private static final String STATUS = "open to helpers";
  private static final Duration TERM = Duration.ofSeconds(5);

  private volatile long end = System.nanoTime();

  public void renew() {
    end = System.nanoTime() + TERM.toNanos();
  }

  public String statusLine() {
    return end - System.nanoTime() > 0 ? STATUS : "";
  }

  public static boolean isIn(@Nullable String statusLine) {
    return statusLine != null && statusLine.contains(STATUS);
  }
}
