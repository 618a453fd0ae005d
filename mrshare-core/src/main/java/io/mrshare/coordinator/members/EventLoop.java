package io.mrshare.coordinator.members;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The one thread that changes the coordinator's state. Other threads hand it their changes, and
 * read immutable snapshots.
 *
 * <p>An action must not wait for a lock that another thread may hold while it calls here.
 */
public final class EventLoop {
  private static final Logger LOG = LoggerFactory.getLogger(EventLoop.class);

  /** A time of day is looked at again this often, in case the clock is set. */
  private static final long LONGEST_WAIT_MILLIS = 60_000;

  private static final long AFTER_FAULT_MILLIS = 1000;

  private final BlockingQueue<Runnable> events = new LinkedBlockingQueue<>();
  private final Object waiters = new Object();
  private final Thread thread = new Thread(this::loop, "coordinator");
  private LongSupplier step = () -> Long.MAX_VALUE;
  private long nextStep = System.nanoTime();

  /** The thread lives as long as the JVM, since a stopped coordinator still gives its report. */
  public EventLoop() {
    thread.setDaemon(true);
    thread.start();
  }

  /** Runs this after each {@link #wake}, and once the milliseconds that it returns have passed. */
  public void onWake(LongSupplier next) {
    run(() -> step = next);
  }

  /** Something has happened that the step, or a waiting thread, may act on. */
  public void wake() {
    run(() -> nextStep = System.nanoTime());
  }

  /** Returns when the action has run on the loop, and throws what it has thrown. */
  public void run(Runnable action) {
    call(
        () -> {
          action.run();
          return true;
        });
  }

  public <T> T call(Supplier<T> action) {
    if (Thread.currentThread().equals(thread)) {
      return action.get();
    }
    try {
      return CompletableFuture.supplyAsync(action, events::add).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** For other threads. The condition may read snapshots, and must not call the loop. */
  public void awaitUntil(BooleanSupplier condition, Duration wait) throws InterruptedException {
    long deadline = System.nanoTime() + wait.toNanos();
    synchronized (waiters) {
      while (!condition.getAsBoolean() && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(waiters, deadline - System.nanoTime());
      }
    }
  }

  private void loop() {
    while (true) {
      try {
        Runnable event = events.poll(nextStep - System.nanoTime(), TimeUnit.NANOSECONDS);
        if (event != null) {
          event.run();
        }
        if (nextStep - System.nanoTime() <= 0) {
          takeStep();
        }
      } catch (InterruptedException | RuntimeException | Error e) {
        // Every caller would wait for ever if this thread ended.
        LOG.error("A step of the coordinator has failed", e);
        nextStep = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(AFTER_FAULT_MILLIS);
      }
    }
  }

  private void takeStep() {
    notifyWaiters();
    long millis = Math.max(0, Math.min(step.getAsLong(), LONGEST_WAIT_MILLIS));
    nextStep = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
    notifyWaiters();
  }

  private void notifyWaiters() {
    synchronized (waiters) {
      waiters.notifyAll();
    }
  }
}
