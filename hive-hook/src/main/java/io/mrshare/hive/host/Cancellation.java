package io.mrshare.hive.host;

import java.io.InterruptedIOException;
import org.jspecify.annotations.Nullable;

/** Stops a script from another thread. */
final class Cancellation {
  private volatile boolean cancelled;
  private volatile @Nullable Runnable action;

  void cancel() {
    cancelled = true;
    Runnable running = action;
    if (running != null) {
      running.run();
    }
  }

  boolean isCancelled() {
    return cancelled;
  }

  void check() throws InterruptedIOException {
    if (cancelled) {
      throw new InterruptedIOException("it was cancelled");
    }
  }

  /** Says how to stop the work that begins now, and throws if that is too late. */
  void onCancel(Runnable stop) throws InterruptedIOException {
    action = stop;
    check();
  }

  void clear() {
    action = null;
  }
}
